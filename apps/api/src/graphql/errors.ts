import { unwrapResolverError } from '@apollo/server/errors';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import type { Logger } from 'pino';
import { CallboxError } from '#errors';

/** Apollo's codes for a request that it refused. To a client they are all bad input. */
const REFUSED_BY_APOLLO: readonly unknown[] = [
  'BAD_REQUEST',
  'BAD_USER_INPUT',
  'GRAPHQL_PARSE_FAILED',
  'GRAPHQL_VALIDATION_FAILED',
  'OPERATION_RESOLUTION_FAILURE',
  'PERSISTED_QUERY_NOT_SUPPORTED',
];

const LONGEST_MESSAGE = 2000;

export const OUR_FAULT = new CallboxError(
  'INTERNAL_SERVER_ERROR',
  'The server failed. Its log has the details.',
);

/** GraphQL quotes a bad value in the middle of its message, however large that is. */
function shorten(message: string): string {
  const half = LONGEST_MESSAGE / 2;
  return message.length > LONGEST_MESSAGE
    ? `${message.slice(0, half)}...${message.slice(-half)}`
    : message;
}

export function toGraphQL({ message, code, details }: CallboxError): GraphQLFormattedError {
  return { message: shorten(message), extensions: { ...details, code } };
}

/** Gives every error one of the API's codes, and keeps our own faults' details in the log. */
export function errorFormatter(
  log: Logger,
): (formatted: GraphQLFormattedError, error: unknown) => GraphQLFormattedError {
  return (formatted, error) => {
    const cause = unwrapResolverError(error);
    if (cause instanceof CallboxError) {
      return { ...formatted, ...toGraphQL(cause) };
    }

    // Over a WebSocket, what a scalar or a subscription threw is still wrapped.
    if (cause instanceof GraphQLError && cause.originalError instanceof CallboxError) {
      const { code, details } = cause.originalError;
      return { ...formatted, ...toGraphQL(new CallboxError(code, formatted.message, details)) };
    }

    // A variable over a WebSocket, and an argument that only turns out wrong once its variables
    // are known, have no code of Apollo's.
    const isBadValue =
      cause instanceof GraphQLError && /^(Argument|Variable) "/.test(cause.message);
    if (isBadValue || REFUSED_BY_APOLLO.includes(formatted.extensions?.code)) {
      const code = /contains more th\w+ \d+ tokens/.test(formatted.message)
        ? 'LIMIT_EXCEEDED'
        : 'BAD_USER_INPUT';
      return { ...formatted, ...toGraphQL(new CallboxError(code, formatted.message)) };
    }

    log.error({ err: cause, path: formatted.path }, 'request failed');
    return { ...formatted, ...toGraphQL(OUR_FAULT) };
  };
}
