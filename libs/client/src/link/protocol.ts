// What both transports send and get, and what a failure says about sending again.
import {
  AuthenticationError,
  CallboxError,
  type ErrorCode,
  SandboxEndedError,
  UnavailableError,
} from '../errors.js';

export interface Payload {
  readonly query: string;
  readonly variables?: unknown;
  readonly operationName?: string;
}

export interface Problem {
  readonly message: string;
  readonly path?: readonly unknown[];
  readonly extensions?: { readonly code?: ErrorCode; readonly [detail: string]: unknown };
}

export interface Answer {
  readonly data?: unknown;
  readonly errors?: readonly Problem[];
}

/**
 * A kept connection that died while idle fails just like one that broke after the server had acted.
 * So one that has been quiet for this long is not trusted: few servers and routers drop one sooner.
 */
export const QUIET_MS = 4000;

export const CORS_HINT = "is this page's origin in the server's corsOrigins?";

const unsent = new WeakSet<object>();

/** Marks a temporary failure that came before the server began the request. */
export function beforeRunning(error: CallboxError): CallboxError {
  unsent.add(error);
  return error;
}

/** A server that is stopping may say so just before its connections break. Another can answer. */
function isBreak({ code, details }: CallboxError): boolean {
  return code === 'CONNECTION_LOST' || (code === 'UNAVAILABLE' && 'retryAfterMs' in details);
}

/** Whether a new token would help, and the request may be sent again with it. */
export function needsNewToken(error: unknown, isRepeatable: boolean): boolean {
  return (
    error instanceof CallboxError &&
    error.code === 'UNAUTHENTICATED' &&
    (isRepeatable || error.details.notStarted === true)
  );
}

export function canTryAgain(error: unknown, isRepeatable: boolean): error is CallboxError {
  return error instanceof CallboxError && (unsent.has(error) || (isRepeatable && isBreak(error)));
}

export function unreachable(url: string, reason: string): CallboxError {
  return beforeRunning(
    new UnavailableError(
      'UNAVAILABLE',
      `${url} cannot be reached (${reason}). Check the option url or CALLBOX_URL, and that "callbox serve" is running.`,
      { unreachable: true },
    ),
  );
}

export function connectionLost(url: string, reason: string): CallboxError {
  return new CallboxError(
    'CONNECTION_LOST',
    `The connection to ${url} broke (${reason}). What was asked may or may not have been done: look before asking again.`,
  );
}

function classify(
  code: ErrorCode,
  message: string,
  details: Record<string, unknown>,
): CallboxError {
  if (code === 'UNAUTHENTICATED') {
    const cure = 'Check the option key or token, or CALLBOX_API_KEY.';
    return new AuthenticationError(code, `${message} ${cure}`, details);
  }
  if (code === 'SANDBOX_LOST' || details.destroyed || details.unknownSandbox) {
    return new SandboxEndedError(code, message, details);
  }
  return new (code === 'UNAVAILABLE' ? UnavailableError : CallboxError)(code, message, details);
}

export function errorOf({ message, path, extensions }: Problem): CallboxError {
  const { code = 'INTERNAL_SERVER_ERROR', ...details } = extensions ?? {};
  const error = classify(code, message, details);

  // With a path it is the error of one field, and the fields before that one have run.
  return !path && 'retryAfterMs' in details ? beforeRunning(error) : error;
}

export function dataOf({ data, errors }: Answer): unknown {
  if (errors?.[0]) {
    throw errorOf(errors[0]);
  }
  return data;
}
