// Decides where an operation runs, from its root fields and without running any.
import type { FieldNode, GraphQLSchema } from 'graphql';
import type { Node, Router } from '#cluster';
import { limitExceeded } from '#errors';
import { collectFields, fragmentsOf } from '../../graphql/collect-fields.js';
import type { Operation, Payload } from '../../graphql/operation.js';
import { literalValue } from '../../graphql/scalars.js';
import type { RequestScope } from '../../requests/request-scope.js';
import { ANY, type Rule, rulesOf } from './fields.js';

/** One root field, with all the places that select it. */
export interface Step {
  readonly key: string;
  readonly name: string;
  readonly nodes: readonly FieldNode[];
  readonly rule: Rule;
  /** The value of the argument that the field is routed by. */
  readonly id: string | undefined;
}

/** The operation runs on this node, whole on another node, or split up, with each root field on its own node. */
export type Plan = 'here' | Node | 'split';

const rulesBySchema = new WeakMap<GraphQLSchema, ReadonlyMap<string, Rule>>();

/** Serializes a client's variables, which may nest deeper than JSON.stringify can go. */
export function asJson(message: object): string {
  try {
    return JSON.stringify(message);
  } catch {
    throw limitExceeded('The variables are nested too deeply to be read. Send less.');
  }
}

/** The raw variables. Coercion can be slow, and the node that executes them does it anyway. */
function variablesOf({ definition, payload }: Operation): Record<string, unknown> {
  const values = Object.create(null) as Record<string, unknown>;
  const given = payload.variables ?? {};
  for (const { variable, defaultValue } of definition.variableDefinitions ?? []) {
    const name = variable.name.value;
    values[name] = Object.hasOwn(given, name)
      ? given[name]
      : defaultValue && literalValue(defaultValue, undefined);
  }
  return values;
}

function idIn(node: FieldNode, argument: string, variables: Payload['variables']): Step['id'] {
  const given = node.arguments?.find(({ name }) => name.value === argument);
  const value = given && (literalValue(given.value, variables) ?? undefined);
  return typeof value === 'string' || value === undefined ? value : '';
}

/** The root fields in running order. Empty if a directive has a bad value, as none would run. */
export function stepsOf(operation: Operation): Step[] {
  const { schema, document, definition } = operation;
  const rules = rulesBySchema.get(schema) ?? rulesOf(schema);
  rulesBySchema.set(schema, rules);
  const variables = variablesOf(operation);

  try {
    const info = { fragments: fragmentsOf(document), variableValues: variables };
    return [...collectFields([definition], info)].map(([key, nodes]) => {
      const node = nodes[0] as FieldNode;
      const name = node.name.value;
      const rule = rules.get(name) ?? ANY;
      const id = 'argument' in rule ? idIn(node, rule.argument, variables) : undefined;
      return { key, name, nodes, rule, id };
    });
  } catch {
    return [];
  }
}

/** Whether every node must run it: each has part of a list, or is to forget a lost sandbox. */
export function isForAll(router: Router, { rule, name, id = '' }: Step): boolean {
  return rule.kind === 'all' || (name === 'destroySandbox' && router.remote.isLost(id));
}

function decide(router: Router, scope: RequestScope, steps: readonly Step[]): Plan {
  const targets = new Set<Node | 'here'>();
  let hasCurrent = false;
  let creations = 0;

  for (const step of steps) {
    const { rule, id, name } = step;
    if (isForAll(router, step)) {
      return 'split';
    }
    if (rule.kind === 'named' && id !== undefined) {
      targets.add(router.ownerOf(id) ?? 'here');
      hasCurrent ||= rule.becomesCurrent;
    } else if (rule.kind === 'new' || (rule.kind === 'named' && !hasCurrent)) {
      creations++;
      hasCurrent = true;
      targets.add('here');
    } else if (rule.kind === 'any' && name !== '__typename') {
      // So what is forwarded whole acts only on its node's sandboxes, and is void if that node is lost.
      targets.add('here');
    }
  }

  const ids = new Set([...targets].map((target) => (target === 'here' ? target : target.id)));
  if (ids.size > 1 || creations > 1 || (creations === 1 && router.placeFor(scope.tenant))) {
    return 'split';
  }
  return [...targets][0] ?? 'here';
}

/** One at a time, so that a query with many ids does not take every connection to the database. */
async function learnOfEach(router: Router, ids: readonly string[]): Promise<void> {
  for (const id of new Set(ids)) {
    await router.findOwner(id);
  }
}

/** Returns synchronously, unless the operation names a node or a persistent sandbox that must be looked up. */
export function planFor(
  router: Router,
  scope: RequestScope,
  operation: Operation,
): Plan | Promise<Plan> {
  if (scope.peerToken) {
    return 'here';
  }

  // Whatever a token asks for is either in its sandbox or refused.
  const own = scope.access.token?.sandbox;
  const steps = own ? [] : stepsOf(operation);
  const plan = (): Plan => (own ? (router.ownerOf(own) ?? 'here') : decide(router, scope, steps));
  const ids = own ? [own] : steps.flatMap(({ rule, id }) => (rule.kind === 'named' && id) || []);
  const unknown = ids.filter((id) => router.isUnknown(id));
  return unknown.length > 0 ? learnOfEach(router, unknown).then(plan) : plan();
}
