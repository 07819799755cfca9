// Coerces what a client sent as GraphQL would, but sooner, since it does not prepare to say what is
// wrong. It throws if anything is, and the caller then leaves the value for the executor to refuse.
import {
  coerceInputValue,
  getNullableType,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
  isRequiredInputField,
} from 'graphql';

export type Variables = Readonly<Record<string, unknown>>;
type Coerce = (value: unknown) => unknown;

const AMISS = new Error('This value is for the executor to refuse.');

const coercers = new WeakMap<GraphQLInputType, Coerce>();

export function refuse(): never {
  throw AMISS;
}

export function coercerOf(given: GraphQLInputType): Coerce {
  const type = getNullableType(given);
  const coerce = coercers.get(type) ?? valueCoercerOf(type);
  coercers.set(type, coerce);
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
        refuse();
      } else if (defaultValue !== undefined) {
        result[name] = defaultValue;
      }
    }
    if (left > 0 || typeof value !== 'object' || Array.isArray(value)) {
      refuse();
    }
    return result;
  };
}
