// The types of the arguments that the server's resolvers receive. Unlike the SDK's types, they describe
// values after GraphQL has coerced them, so an argument with a default is never left out.
import {
  buildSchema,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLInputType,
  type GraphQLNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { CALLS } from '#syscalls';
import { typeDefinitions } from '../../apps/api/src/schema.js';

const ROOTS = ['Query', 'Mutation', 'Subscription'];

const GIVEN: Readonly<Record<string, string>> = {
  Boolean: 'boolean',
  Float: 'number',
  ID: 'string',
  Int: 'number',
  String: 'string',
  Bytes: 'BytesValue',
  Long: 'LongValue',
  Mode: 'string',
  Call: 'Readonly<Record<string, CallArgs>>',
};

function capitalized(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

export function resolverArgsFile(): string {
  const used = new Set<GraphQLNamedType>();
  const typeOf = (type: GraphQLInputType): string => {
    const inner = getNullableType(type);
    const text = isListType(inner)
      ? `ReadonlyArray<${typeOf(inner.ofType)}>`
      : (GIVEN[inner.name] ?? (used.add(inner) && inner.name));
    return isNonNullType(type) ? text : `${text} | null`;
  };
  const declare = (
    name: string,
    fields: readonly (GraphQLArgument | GraphQLInputField)[],
  ): string => {
    const properties = fields.map(({ name: key, type, defaultValue }) => {
      const mark = isNonNullType(type) || defaultValue !== undefined ? '' : '?';
      return `readonly ${key}${mark}: ${typeOf(type)}`;
    });
    return `export interface ${name} { ${properties.join('; ')} }`;
  };

  const lines = Object.values(buildSchema(typeDefinitions()).getTypeMap())
    .filter(isObjectType)
    // The catalog has the types of its own calls and results.
    .filter((type) => !type.name.startsWith('__') && type.getInterfaces().length === 0)
    .flatMap((type) =>
      Object.values(type.getFields())
        .filter(
          ({ name, args }) => args.length > 0 && !(type.name === 'Mutation' && CALLS.has(name)),
        )
        .map(({ name, args }) =>
          declare(`${ROOTS.includes(type.name) ? '' : type.name}${capitalized(name)}Args`, args),
        ),
    );
  // The set grows while it is read.
  for (const type of used) {
    if (isInputObjectType(type)) {
      lines.push(declare(type.name, Object.values(type.getFields())));
    } else if (isEnumType(type)) {
      lines.push(
        `export type ${type.name} = ${type
          .getValues()
          .map(({ name }) => `'${name}'`)
          .join(' | ')};`,
      );
    }
  }

  return `// Written by \`npm run generate\`. Do not edit.
import type { CallArgs } from '#sandbox';
import type { BytesValue, LongValue } from '#syscalls';

${lines.join('\n')}
`;
}
