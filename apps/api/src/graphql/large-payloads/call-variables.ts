// GraphQL coerces a Call by going through all of its fields, one for each call of the catalog, to find
// the one that is set. So a variable that is a list of calls is coerced here, by that field alone, and
// the executor is given an empty list. If anything is amiss it is left for the executor to refuse.
import {
  assertInputObjectType,
  GraphQLNonNull,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  Kind,
  type OperationDefinitionNode,
  type TypeNode,
} from 'graphql';
import { coercerOf, type Variables } from './coercion.js';

function nameOf(type: TypeNode): string {
  return type.kind === Kind.NAMED_TYPE ? type.name.value : nameOf(type.type);
}

/** The variables that are lists of calls, by name, as the client sent them. */
export function callListsIn(
  operation: OperationDefinitionNode | undefined,
  variables: Variables | null | undefined,
): [string, unknown[]][] {
  return (operation?.variableDefinitions ?? []).flatMap(({ variable, type }) => {
    const value = variables?.[variable.name.value];
    return Array.isArray(value) && nameOf(type) === 'Call' && isList(type)
      ? [[variable.name.value, value] as [string, unknown[]]]
      : [];
  });
}

function isList(type: TypeNode): boolean {
  return (type.kind === Kind.NON_NULL_TYPE ? type.type : type).kind === Kind.LIST_TYPE;
}

function coerceCalls(schema: GraphQLSchema, steps: readonly unknown[]): unknown[] | undefined {
  const coerce = coercerOf(new GraphQLNonNull(assertInputObjectType(schema.getType('Call'))));
  try {
    return steps.map(coerce);
  } catch {
    return undefined;
  }
}

export class CallVariables {
  private readonly lists = new Map<string, unknown[]>();

  /** Returns the variables that the executor is to have. */
  take(schema: GraphQLSchema, operation: OperationDefinitionNode, variables: Variables): Variables {
    const left = { ...variables };
    for (const [name, steps] of callListsIn(operation, variables)) {
      const coerced = coerceCalls(schema, steps);
      if (coerced) {
        this.lists.set(name, coerced);
        left[name] = [];
      }
    }
    return left;
  }

  /** What a field's argument `calls` really is, if it was taken. */
  givenTo({ fieldNodes }: GraphQLResolveInfo): unknown[] | undefined {
    const value = fieldNodes[0]?.arguments?.find(({ name }) => name.value === 'calls')?.value;
    return value?.kind === Kind.VARIABLE ? this.lists.get(value.name.value) : undefined;
  }
}
