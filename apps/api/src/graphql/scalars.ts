import { type GraphQLScalarType, Kind, print, type ValueNode, valueFromASTUntyped } from 'graphql';
import { checkBytes, formatLong, parseHandle, parseLong, parseMode } from '#syscalls';

type Variables = Readonly<Record<string, unknown>> | null | undefined;

/** A literal's value. An integer too large for a number to hold exactly becomes a string. */
export function literalValue(node: ValueNode, variables: Variables): unknown {
  if (node.kind === Kind.INT && !Number.isSafeInteger(Number(node.value))) {
    return node.value;
  }
  if (node.kind === Kind.OBJECT) {
    return Object.fromEntries(
      node.fields.map(({ name, value }) => [name.value, literalValue(value, variables)]),
    );
  }
  return valueFromASTUntyped(node, variables);
}

function holdsVariable(node: ValueNode): boolean {
  return node.kind === Kind.OBJECT && node.fields.some(({ value }) => value.kind === Kind.VARIABLE);
}

/** Values are checked on the way in, and otherwise left as the client wrote them. */
function scalar(
  check: (value: unknown) => void,
  serialize: (value: unknown) => unknown = (value) => value,
): Pick<GraphQLScalarType, 'serialize' | 'parseValue' | 'parseLiteral'> {
  const parsed = new WeakMap<object, Map<string, unknown>>();
  const parseValue = (value: unknown): unknown => {
    check(value);
    return value;
  };
  return {
    serialize,
    parseValue,
    // Validation sees a literal without its variables. Execution sees it again, with them.
    parseLiteral(node, variables) {
      if (!holdsVariable(node)) {
        return parseValue(literalValue(node, variables));
      }
      if (!variables) {
        return {};
      }
      // A large variable that many literals hold is checked once.
      const known = parsed.get(variables) ?? new Map<string, unknown>();
      const text = print(node);
      parsed.set(
        variables,
        known.set(text, known.get(text) ?? parseValue(literalValue(node, variables))),
      );
      return known.get(text);
    },
  };
}

export const SCALARS = {
  Long: scalar(parseLong, (value) => (typeof value === 'bigint' ? formatLong(value) : value)),
  Handle: scalar(parseHandle),
  Bytes: scalar(checkBytes),
  Mode: scalar(parseMode),
};
