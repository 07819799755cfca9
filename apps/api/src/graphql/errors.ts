import { unwrapResolverError } from '@apollo/server/errors';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { badInput, CallboxError, limitExceeded } from '#errors';
import type { Services } from '../services.js';
import type { RequestScope } from './request-scope.js';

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

export function ourFault(request: string | undefined): CallboxError {
  return new CallboxError('INTERNAL_SERVER_ERROR', 'The server failed. Its log has the details.', {
    request,
  });
}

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

/** One that has been through the formatter already, perhaps another node's. */
export class PassedError extends GraphQLError {
  constructor(readonly formatted: GraphQLFormattedError) {
    super(formatted.message);
  }
}

/** Apollo gives the formatter no context, so each error's request is noted just before. */
const requests = new WeakMap<object, RequestScope>();

export function noteRequest(
  errors: readonly GraphQLError[] | undefined,
  scope: RequestScope | undefined,
): void {
  errors?.forEach((error) => scope && requests.set(error, scope));
}

/** What to tell the client. Undefined for a fault of ours. */
function answerFor(formatted: GraphQLFormattedError, error: unknown): CallboxError | undefined {
  // What a scalar, a limit on the query or a subscription threw is wrapped, perhaps more than once.
  let cause = unwrapResolverError(error);
  if (cause instanceof CallboxError) {
    return cause;
  }
  const isBadValue =
    cause instanceof GraphQLError &&
    /^(Argument "|Variable "|Too many errors processing)/.test(cause.message);
  while (cause instanceof GraphQLError) {
    cause = cause.originalError;
  }
  if (cause instanceof CallboxError) {
    return new CallboxError(cause.code, formatted.message, cause.details);
  }

  // A variable over a WebSocket, and an argument that only turns out wrong once its variables are
  // known, have no code of Apollo's.
  const { message, extensions } = formatted;
  if (!isBadValue && !REFUSED_BY_APOLLO.includes(extensions?.code)) {
    return undefined;
  }
  if (message === 'Maximum call stack size exceeded') {
    return limitExceeded('The query is nested too deeply to be read. Select less.');
  }
  if (message === 'Validation aborted.') {
    return limitExceeded('The query has too many fragments side by side to check. Use fewer.');
  }
  return /contains more th\w+ \d+ tokens/.test(message)
    ? limitExceeded(message)
    : badInput(message);
}

/** Gives every error one of the API's codes, and keeps our own faults' details in the log. */
export function errorFormatter({
  log,
  metrics,
}: Services): (formatted: GraphQLFormattedError, error: unknown) => GraphQLFormattedError {
  return (formatted, error) => {
    const passed = [error, (error as GraphQLError).originalError].find(
      (each) => each instanceof PassedError,
    );
    if (passed) {
      return passed.formatted;
    }

    let answer = answerFor(formatted, error);
    const { requestId: request, access } = requests.get(error as object) ?? {};
    const place = { request, tenant: access?.tenant.name, path: formatted.path };

    if (answer) {
      log.debug({ ...place, code: answer.code }, 'error sent');
    } else {
      log.error({ ...place, err: unwrapResolverError(error) }, 'request failed');
      answer = ourFault(request);
    }
    metrics.errors.inc({ code: answer.code });
    return { ...formatted, ...toGraphQL(answer) };
  };
}
