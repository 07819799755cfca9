import { unwrapResolverError } from '@apollo/server/errors';
import { Inject, Injectable } from '@nestjs/common';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import type { Logger } from 'pino';
import type { Failure } from '#cluster';
import { badInput, CallboxError, limitExceeded } from '#errors';
import { LOGGER } from '../logging/logging.module.js';
import { Metrics } from '../metrics/metrics.js';
import type { RequestScope } from '../requests/request-scope.js';
import { ForwardedError, ourFault, toGraphQL } from './errors.js';

/** Apollo's codes for a request that it refused. To a client they are all bad input. */
const REFUSED_BY_APOLLO: readonly unknown[] = [
  'BAD_REQUEST',
  'BAD_USER_INPUT',
  'GRAPHQL_PARSE_FAILED',
  'GRAPHQL_VALIDATION_FAILED',
  'OPERATION_RESOLUTION_FAILURE',
  'PERSISTED_QUERY_NOT_SUPPORTED',
];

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
    ? limitExceeded(`${message} Send long lists as variables, or split the request.`)
    : badInput(message);
}

/** Gives every error one of the API's codes, and keeps our own faults' details in the log. */
@Injectable()
export class ErrorFormatter {
  private readonly requests = new WeakMap<object, RequestScope>();

  constructor(
    @Inject(LOGGER) private readonly log: Logger,
    private readonly metrics: Metrics,
  ) {}

  /** Apollo gives `format` no context, so each error's request is noted just before. */
  noteRequest(errors: readonly GraphQLError[] | undefined, scope: RequestScope | undefined): void {
    errors?.forEach((error) => scope && this.requests.set(error, scope));
  }

  format(formatted: GraphQLFormattedError, error: unknown): GraphQLFormattedError {
    const forwarded = [error, (error as GraphQLError).originalError].find(
      (each) => each instanceof ForwardedError,
    );
    if (forwarded) {
      return forwarded.formatted;
    }

    let answer = answerFor(formatted, error);
    const { requestId: request, tenant } = this.requests.get(error as object) ?? {};
    const where = { request, tenant: tenant?.name, path: formatted.path };
    if (answer) {
      this.log.debug({ ...where, code: answer.code }, 'error sent');
    } else {
      this.log.error({ ...where, err: unwrapResolverError(error) }, 'request failed');
      answer = ourFault(request);
    }
    this.metrics.errors.inc({ code: answer.code });
    return { ...formatted, ...toGraphQL(answer) };
  }

  /** For an error outside any field, on its way to the node that forwarded the request. */
  failureOf(request: string, error: unknown): Failure {
    if (!(error instanceof CallboxError)) {
      this.log.error({ request, err: error }, 'request failed');
    }
    const { code, message, details } = error instanceof CallboxError ? error : ourFault(request);
    return { code, message, details };
  }
}
