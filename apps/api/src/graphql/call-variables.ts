// GraphQL coerces a Call by going through all of its fields, one for each call of the catalog, to find
// the one that is set. So a variable that is a list of calls is coerced here, by that field alone, and
// the executor is given an empty list. If anything is amiss it is left for the executor to refuse.
import {
  assertInputObjectType,
  coerceInputValue,
  getNullableType,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  GraphQLNonNull,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
  isRequiredInputField,
  Kind,
  type OperationDefinitionNode,
  type TypeNode,
} from 'graphql';

type Variables = Readonly<Record<string, unknown>>;
type Coerce = (value: unknown) => unknown;

const AMISS = new Error('These calls are for the executor to refuse.');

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

function refuse(): never {
  throw AMISS;
}

/** The library's own is slower, since it prepares to say what is wrong. */
function coercerOf(given: GraphQLInputType): Coerce {
  const coerce = valueCoercerOf(getNullableType(given));
  const ofNull = isNonNullType(given) ? refuse : (): null => null;
  return (value) => (value === null ? ofNull() : coerce(value));
}

function valueCoercerOf(type: GraphQLInputType): Coerce {
  if (isListType(type)) {
    const coerce = coercerOf(type.ofType);
    return (value) => (Array.isArray(value) ? value.map(coerce) : [coerce(value)]);
  }
  if (isLeafType(type)) {
    return (value): unknown => type.parseValue(value) ?? refuse();
  }
  return isInputObjectType(type) && !type.isOneOf
    ? objectCoercerOf(type)
    : (value) => coerceInputValue(value, type);
}

function objectCoercerOf(type: GraphQLInputObjectType): Coerce {
  const fields = Object.values(type.getFields()).map((field) => ({
    ...field,
    isRequired: isRequiredInputField(field),
    coerce: coercerOf(field.type),
  }));
  return (value) => {
    const result: Record<string, unknown> = {};
    let left = Object.keys(value as Variables).length;
    for (const { name, coerce, defaultValue, isRequired } of fields) {
      if (Object.hasOwn(value as Variables, name)) {
        result[name] = coerce((value as Variables)[name]);
        left--;
      } else if (isRequired) {
        throw AMISS;
      } else if (defaultValue !== undefined) {
        result[name] = defaultValue;
      }
    }
    if (left > 0 || typeof value !== 'object' || Array.isArray(value)) {
      throw AMISS;
    }
    return result;
  };
}

function coerceCalls(schema: GraphQLSchema, steps: readonly unknown[]): unknown[] | undefined {
  const fields = assertInputObjectType(schema.getType('Call')).getFields();
  const coercers = new Map<string, Coerce>();
  try {
    return steps.map((step) => {
      const names = Object.keys(step as Variables);
      const field = fields[names[0] ?? ''];
      if (!field || names.length > 1) {
        throw AMISS;
      }
      const coerce =
        coercers.get(field.name) ?? coercerOf(new GraphQLNonNull(getNullableType(field.type)));
      coercers.set(field.name, coerce);
      return { [field.name]: coerce((step as Variables)[field.name]) };
    });
  } catch {
    return undefined;
  }
}

export class CallVariables {
  private readonly lists = new Map<string, unknown[]>();

  /** Returns the variables that the executor is to have. */
  take(schema: GraphQLSchema, lists: [string, unknown[]][], variables: Variables): Variables {
    const left = { ...variables };
    for (const [name, steps] of lists) {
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
