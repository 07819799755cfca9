import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { buildSchema, getNamedType, isInputObjectType, isObjectType } from 'graphql';
import { rulesOf } from './fields.js';

const schema = buildSchema(readFileSync('schema.graphql', 'utf8'), {
  assumeValid: true,
  noLocation: true,
});
const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
const fields = roots.flatMap((root) => Object.values(root.getFields()));
const rules = rulesOf(schema);

/** What the database keeps, and so any node can answer for. */
const ON_ANY_NODE =
  /^(images|deleteImage|nodes|anySandboxEnded|tenant|submit|gradingFingerprint)$|assignment|publication|StudentLinks|submission|^(compare|delete)?checkpoints?$/i;

const isId = ({ type }) => getNamedType(type).name === 'ID';

test('every root field has a node to run on, or is known to need none', () => {
  expect(rules.size).toBe(fields.length);
  const anywhere = fields.filter(({ name }) => rules.get(name).kind === 'any');
  expect(anywhere.map(({ name }) => name)).toEqual(
    fields.map(({ name }) => name).filter((name) => ON_ANY_NODE.test(name)),
  );
});

test('every other id that a field takes is of something in the same sandbox, or in the database', () => {
  const others = fields.flatMap(({ name, args }) => {
    const rule = rules.get(name);
    const ids = rule.kind === 'any' ? [] : args.filter(isId);
    return ids.filter((id) => id.name !== rule.argument).map((id) => `${name}.${id.name}`);
  });
  expect(others.sort()).toEqual(['awaitCall.id', 'callFinished.id', 'restoreCheckpoint.id']);

  const deeper = Object.values(schema.getTypeMap()).flatMap((type) => {
    const isBelowRoot = isObjectType(type) && !roots.includes(type);
    const inputs = isInputObjectType(type)
      ? Object.values(type.getFields())
      : Object.values(isBelowRoot ? type.getFields() : {}).flatMap(({ args }) => args);
    return inputs.filter(isId).map(({ name }) => `${type.name}.${name}`);
  });
  expect(deeper).toEqual(['SandboxInput.from']);
});
