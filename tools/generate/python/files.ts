// The generated part of the Python SDK. Its types and calls come from the schema. Its synchronous
// classes come from the asyncio ones, which are written by hand, by taking out `async` and `await`.
import { readdirSync, readFileSync } from 'node:fs';
import { buildSchema, type GraphQLObjectType, type GraphQLSchema, isEnumType } from 'graphql';
import { CALLS } from '#syscalls';
import { stepTypeOf } from '../../../apps/api/src/calls/catalog.schema.js';
import { typeDefinitions } from '../../../apps/api/src/schema.js';
import { isCall, ownTypes, tablesOf } from '../client.js';
import { fieldsOf, nameOf } from '../client-types.js';
import { callsModule, stepsModule } from './calls.js';
import { outputType, snakeCase } from './syntax.js';
import { enumsModule, typesModule } from './types.js';

const PACKAGE = 'sdks/python/src/callbox';
const ROOTS = ['Query', 'Mutation', 'Subscription'];

/** Each of `_async` and `_sync` has its own, written by hand. */
const NOT_TRANSLATED = ['__init__.py', 'primitives.py'];

const TO_SYNC: readonly (readonly [RegExp, string])[] = [
  [/\basync (?=def |for |with )|\bawait /g, ''],
  [/\bAsyncGenerator\[(.*), None\]/g, 'Generator[$1, None, None]'],
  [/(?<=\b|Stop)Async(?=[A-Z])/g, ''],
  [/(?<=\b|__)a(?=(enter|exit|iter|next)__|(close|closing|iter_bytes|next|read)\b)/g, ''],
  [/\basynccontextmanager\b/g, 'contextmanager'],
];

/** Ruff lints these too, but for their layout, which only Ruff itself could get right. */
function header(source: string): string {
  return `# Generated from ${source} by \`npm run generate\`. Do not edit.
# ruff: noqa: E501, E701, E702, I001, RUF022, RUF100
# fmt: off
`;
}

function toSync(source: string): string {
  return TO_SYNC.reduce(
    (text, [pattern, replacement]) => text.replace(pattern, replacement),
    source,
  );
}

function tablesModule(schema: GraphQLSchema): string {
  const print = (name: string, row: string, table: Record<string, unknown>): string => {
    const rows = Object.entries(table).map(
      ([key, value]) => `    "${key}": ${JSON.stringify(value)},\n`,
    );
    return `${name}: dict[str, ${row}] = {\n${rows.join('')}}\n`;
  };
  const { fields, args, costly } = tablesOf(schema);
  const renamed = ownTypes(schema).filter((type) => nameOf(type) !== type.name);
  return [
    '# An input has whole types. An output has their names, or "" for JSON as it is.',
    print('FIELDS', 'dict[str, str]', fields),
    "# Of each field that takes some, but for the catalog's calls.",
    print('ARGUMENTS', 'dict[str, str]', args),
    '# The fields that are selected only on request.',
    print('COSTLY', 'list[str]', costly),
    '# The types whose classes have other names.',
    print(
      'CLASS_NAMES',
      'str',
      Object.fromEntries(renamed.map((type) => [type.name, nameOf(type)])),
    ),
  ].join('\n');
}

function operationsModule(schema: GraphQLSchema): string {
  const lines = ROOTS.flatMap((root) => {
    const type = schema.getType(root) as GraphQLObjectType;
    return fieldsOf(type)
      .filter((field) => !isCall(type, field))
      .map(
        ({ name, type: result }) =>
          `${snakeCase(name)}: Operation[${outputType(result, true)}] = Operation("${root}", "${name}")\n`,
      );
  });
  return `"""The root fields, each with the type of its result."""
from .. import types as t
from .document import Operation

${lines.join('')}`;
}

export function pythonFiles(): Record<string, string> {
  const schema = buildSchema(typeDefinitions());
  const elsewhere = new Set([
    ...ROOTS,
    'Call',
    'Label',
    'LabelInput',
    ...[...CALLS.values()].map(stepTypeOf),
  ]);
  const types = ownTypes(schema).filter(({ name }) => !elsewhere.has(name));
  const calls = callsModule(schema);
  const fromSchema = Object.entries({
    'enums.py': enumsModule(types.filter(isEnumType)),
    'types.py': typesModule(types),
    'steps.py': stepsModule(schema),
    '_wire/tables.py': tablesModule(schema),
    '_wire/operations.py': operationsModule(schema),
    '_async/calls.py': calls,
    '_sync/calls.py': toSync(calls),
  }).map(([path, text]) => [`${PACKAGE}/${path}`, header('the schema') + text]);

  const translated = readdirSync(`${PACKAGE}/_async`)
    .filter((name) => name.endsWith('.py') && name !== 'calls.py' && !NOT_TRANSLATED.includes(name))
    .map((name) => [
      `${PACKAGE}/_sync/${name}`,
      header(`../_async/${name}`) + toSync(readFileSync(`${PACKAGE}/_async/${name}`, 'utf8')),
    ]);
  return Object.fromEntries([...fromSchema, ...translated]) as Record<string, string>;
}
