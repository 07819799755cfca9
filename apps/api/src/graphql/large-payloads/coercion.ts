// Coerces what a client sent as GraphQL would, but sooner, since it does not prepare to say what is
// wrong. It throws if anything is, and the caller then leaves the value for the executor to refuse.
import {
  assertInputObjectType,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  isLeafType,
  isListType,
  isNonNullType,
  isRequiredInputField,
} from 'graphql';

export type Variables = Readonly<Record<string, unknown>>;
type Coerce = (value: unknown) => unknown;

const INVALID = new Error('This value is for the executor to refuse.');

const coercers = new WeakMap<GraphQLInputType, Coerce>();

export function refuse(): never {
  throw INVALID;
}

export function coercerOf(given: GraphQLInputType): Coerce {
  let coercer = coercers.get(given);
  if (!coercer) {
    const coerce = isNonNullType(given) ? coercerOf(given.ofType) : valueCoercerOf(given);
    const ofNull = isNonNullType(given) ? refuse : (): null => null;
    coercer = (value) => (value === null ? ofNull() : coerce(value));
    coercers.set(given, coercer);
  }
  return coercer;
}

function valueCoercerOf(type: GraphQLInputType): Coerce {
  if (isListType(type)) {
    const coerce = coercerOf(type.ofType);
    return (value) => (Array.isArray(value) ? value.map(coerce) : [coerce(value)]);
  }
  if (isLeafType(type)) {
    return (value): unknown => type.parseValue(value) ?? refuse();
  }

  const object = assertInputObjectType(type);
  const coerce = object.isOneOf ? oneOfCoercerOf(object) : objectCoercerOf(object);
  // Before its keys are listed, since a string or a list has one for each of its items.
  return (value) =>
    typeof value === 'object' && !Array.isArray(value) ? coerce(value as Variables) : refuse();
}

/** By the field that is set alone. GraphQL goes through them all, and a Call has hundreds. */
function oneOfCoercerOf(object: GraphQLInputObjectType): (value: Variables) => Variables {
  const fields = object.getFields();
  return (value) => {
    const names = Object.keys(value);
    const { name, type } = (names.length === 1 && fields[names[0] ?? '']) || refuse();
    return { [name]: coercerOf(type)(value[name] ?? refuse()) };
  };
}

function objectCoercerOf(type: GraphQLInputObjectType): (value: Variables) => Variables {
  const fields = Object.values(type.getFields()).map((field) => ({
    ...field,
    isRequired: isRequiredInputField(field),
    coerce: coercerOf(field.type),
  }));
  return (value) => {
    const result: Record<string, unknown> = {};
    let left = Object.keys(value).length;
    for (const { name, coerce, defaultValue, isRequired } of fields) {
      if (Object.hasOwn(value, name)) {
        result[name] = coerce(value[name]);
        left--;
      } else if (isRequired) {
        refuse();
      } else if (defaultValue !== undefined) {
        result[name] = defaultValue;
      }
    }
    return left > 0 ? refuse() : result;
  };
}
