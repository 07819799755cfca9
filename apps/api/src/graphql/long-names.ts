// For a name that it does not know, graphql looks for similar ones to suggest, which takes over thirty
// bytes of memory for each character. So a huge name, or a huge value for an enum, is refused first.
import {
  type DocumentNode,
  getNamedType,
  getNullableType,
  type GraphQLSchema,
  type GraphQLType,
  isEnumType,
  isInputObjectType,
  isListType,
  isValueNode,
  Kind,
  type OperationDefinitionNode,
  typeFromAST,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { badInput } from '#errors';

const LONGEST_NAME = 1000;

/** In a smaller request no name is long enough to matter. */
const LARGEST_UNCHECKED = 64 << 10;

function checkLength(length: number): void {
  if (length > LONGEST_NAME) {
    throw badInput(
      `Where the name of a field or of an enum's value belongs, the request has ${length} characters.`,
    );
  }
}

export function checkLongLiterals(schema: GraphQLSchema, document: DocumentNode): void {
  const types = new TypeInfo(schema);
  const visitor = visitWithTypeInfo(types, {
    enter(node) {
      const isForEnum = isValueNode(node) && isEnumType(getNamedType(types.getInputType()));
      if (node.loc && (node.kind === Kind.NAME || (isForEnum && node.kind !== Kind.LIST))) {
        checkLength(node.loc.end - node.loc.start);
      }
    },
  });
  visit(document, visitor);
}

function checkValue(value: unknown, given: GraphQLType | undefined): void {
  const type = getNullableType(given);
  if (isListType(type)) {
    (Array.isArray(value) ? value : [value]).forEach((item) => checkValue(item, type.ofType));
  } else if (isEnumType(type) && typeof value === 'string') {
    checkLength(value.length);
  } else if (isEnumType(type) && typeof value === 'object' && value !== null) {
    throw badInput(`A value of the enum ${type.name} is a name, and not a list or an object.`);
  } else if (isInputObjectType(type) && typeof value === 'object') {
    for (const [name, member] of Object.entries(value ?? {})) {
      checkLength(name.length);
      checkValue(member, type.getFields()[name]?.type);
    }
  }
}

export function checkLongVariables(
  schema: GraphQLSchema,
  { variableDefinitions = [] }: OperationDefinitionNode,
  variables: Readonly<Record<string, unknown>>,
  inputBytes: number,
): void {
  for (const { variable, type } of inputBytes > LARGEST_UNCHECKED ? variableDefinitions : []) {
    checkValue(variables[variable.name.value], typeFromAST(schema, type));
  }
}
