// The generated part of the SDK. It is written from the schema, and so from the catalog: types and
// methods for the compiler, and for run time one table, from which the SDK writes its requests.
import {
  assertInputObjectType,
  buildSchema,
  getNamedType,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  isScalarType,
} from 'graphql';
import { CALLS } from '#syscalls';
import { typeDefinitions } from '../../apps/api/src/schema.js';
import { resultTypeOf, stepTypeOf } from '../../apps/api/src/calls/catalog.schema.js';
import {
  comment,
  commonCallArguments,
  declaration,
  fieldsOf,
  inputProperty,
  isCostly,
  isRequired,
  outputType,
} from './client-types.js';

const FOLDER = 'libs/client/src';
const HEADER = '// Written by `npm run generate`. Do not edit.\n';
const VALUES = ['Bytes', 'Data', 'Handle', 'Long', 'Mode', 'Pointer'];
const ROOTS = { Query: 'Queries', Mutation: 'Mutations', Subscription: 'Subscriptions' };

/** The types that need conversion. Every other leaf is the same in JSON and in JavaScript. */
const CONVERTED = ['Long', 'Mode'];

type Table<Row> = Record<string, Row>;

function withValues(text: string, from: string): string {
  const code = text.replace(/\/\*\*.*\*\//g, '');
  const used = VALUES.filter((name) => new RegExp(`(?<![.\\w])${name}\\b`).test(code));
  return `${HEADER}import type { ${used.join(', ')} } from '${from}/values.js';\n${text}`;
}

export function ownTypes(schema: GraphQLSchema): GraphQLNamedType[] {
  return Object.values(schema.getTypeMap()).filter(
    (type) => !type.name.startsWith('__') && !isScalarType(type) && type.name !== 'Data',
  );
}

export function isCall(owner: GraphQLNamedType, { name }: GraphQLField<unknown, unknown>): boolean {
  return owner.name === 'Mutation' && CALLS.has(name);
}

function typesFile(schema: GraphQLSchema): string {
  const types = ownTypes(schema).filter(({ name }) => !(name in ROOTS));
  const common = commonCallArguments(assertInputObjectType(schema.getType('OpenCall')));
  return withValues(`\n${[common, ...types.map(declaration)].join('\n')}`, '.');
}

function callsFile(schema: GraphQLSchema): string {
  const calls = [...CALLS.values()];
  const methods = calls.map((call) => {
    const step = assertInputObjectType(schema.getType(stepTypeOf(call)));
    const mark = Object.values(step.getFields()).some(isRequired) ? '' : '?';
    return [
      `${comment(call.summary, '  ')}  ${call.name}<Changes extends boolean = false>(`,
      `    args${mark}: Types.${step.name},`,
      '    options?: CallOptions<Changes>,',
      `  ): Promise<Observed<Types.${resultTypeOf(call)}, Changes>>;\n`,
    ].join('\n');
  });
  const map = (typeOf: typeof stepTypeOf): string =>
    calls.map((call) => `  ${call.name}: Types.${typeOf(call)};\n`).join('');

  return `${HEADER}import type * as Types from './types.generated.js';
import type { CallOptions, Observed } from './values.js';

/** Every call of the catalog. */
export interface Calls {
${methods.join('\n')}}

export type CallName = keyof Calls;

export interface CallArguments {
${map(stepTypeOf)}}

export interface CallResults {
${map(resultTypeOf)}}
`;
}

function operationsFile(schema: GraphQLSchema): string {
  const interfaces = Object.entries(ROOTS).map(([root, plural]) => {
    const type = schema.getType(root) as GraphQLObjectType;
    const operations = fieldsOf(type)
      .filter((field) => !isCall(type, field))
      .map(({ name, args, type: result }) => {
        const properties = args.map((each) => inputProperty(each, 'Bytes', 'Types.'));
        const given = args.length > 0 ? `{ ${properties.join(' ')} }` : 'object';
        return `  ${name}: {\n    args: ${given};\n    result: ${outputType(result, 'Types.')};\n  };\n`;
      });
    return `\nexport interface ${plural} {\n${operations.join('')}}\n`;
  });
  const text = `import type * as Types from '../types.generated.js';\n${interfaces.join('')}`;
  return withValues(text, '..');
}

function printTable(name: string, about: string, row: string, table: Table<unknown>): string {
  const rows = Object.entries(table).map(
    ([key, value]) => `  ${JSON.stringify(key)}: ${JSON.stringify(value)},\n`,
  );
  return `\n${comment(about)}export const ${name}: Readonly<Record<string, ${row}>> = {\n${rows.join('')}};\n`;
}

/** What an SDK needs at run time to write its requests and to convert their values. */
export function tablesOf(
  schema: GraphQLSchema,
): Record<'fields' | 'args' | 'costly', Table<unknown>> {
  const fields: Table<Table<string>> = {};
  const args: Table<Table<string>> = {};
  const costly: Table<string[]> = {};
  const typed = (all: readonly { name: string; type: object }[]): Table<string> =>
    Object.fromEntries(all.map(({ name, type }) => [name, (type as GraphQLNamedType).toString()]));

  for (const type of ownTypes(schema)) {
    if (isInputObjectType(type)) {
      fields[type.name] = typed(Object.values(type.getFields()));
    } else if (isObjectType(type) || isInterfaceType(type)) {
      const row: Table<string> = (fields[type.name] = {});
      for (const field of fieldsOf(type)) {
        const named = getNamedType(field.type);
        row[field.name] = isScalarType(named) && !CONVERTED.includes(named.name) ? '' : named.name;
        if (field.args.length > 0 && !isCall(type, field)) {
          args[`${type.name}.${field.name}`] = typed(field.args);
        }
        if (isCostly(type, field)) {
          (costly[type.name] ??= []).push(field.name);
        }
      }
    }
  }
  return { fields, args, costly };
}

function tableFile(schema: GraphQLSchema): string {
  const { fields, args, costly } = tablesOf(schema);
  const row = 'Readonly<Record<string, string>>';
  return [
    HEADER,
    printTable(
      'FIELDS',
      'An input has whole types. An output has their names, or "" for JSON as it is.',
      row,
      fields,
    ),
    printTable(
      'ARGUMENTS',
      "Of each field that takes some, but for the catalog's calls.",
      row,
      args,
    ),
    printTable(
      'COSTLY',
      'The fields that are selected only on request.',
      'readonly string[]',
      costly,
    ),
  ].join('');
}

export function clientFiles(): Record<string, string> {
  const schema = buildSchema(typeDefinitions());
  return {
    [`${FOLDER}/types.generated.ts`]: typesFile(schema),
    [`${FOLDER}/calls.generated.ts`]: callsFile(schema),
    [`${FOLDER}/wire/operations.generated.ts`]: operationsFile(schema),
    [`${FOLDER}/wire/schema.generated.ts`]: tableFile(schema),
  };
}
