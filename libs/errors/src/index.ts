/** What the client did wrong. */
export const CLIENT_ERROR_CODES = [
  'BAD_USER_INPUT',
  'UNAUTHENTICATED',
  'FORBIDDEN',
  'NOT_FOUND',
  'PROCESS_BUSY',
  'PROCESS_GONE',
  'LIMIT_EXCEEDED',
] as const;

/** What went wrong on our side. */
export const SERVICE_ERROR_CODES = [
  'SANDBOX_LOST',
  'UNAVAILABLE',
  'INTERNAL_SERVER_ERROR',
] as const;

export type ErrorCode = (typeof CLIENT_ERROR_CODES | typeof SERVICE_ERROR_CODES)[number];

/** A failure whose code and message go to the client. A kernel's errno is never one: it is data. */
export class CallboxError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
    /** Further facts for programs, sent beside the code. */
    readonly details: Readonly<Record<string, unknown>> = {},
  ) {
    super(message);
    this.name = 'CallboxError';
  }

  /** The same error, saying where in the request it arose. */
  at(place: string, details: CallboxError['details'] = {}): CallboxError {
    return new CallboxError(this.code, `${place}: ${this.message}`, {
      ...this.details,
      ...details,
    });
  }
}

export function badInput(message: string): CallboxError {
  return new CallboxError('BAD_USER_INPUT', message);
}

export function limitExceeded(message: string): CallboxError {
  return new CallboxError('LIMIT_EXCEEDED', message);
}

/** `problem` ends with what the client can do by itself, and with no full stop. */
export function quotaExceeded(quota: string, problem: string): CallboxError {
  return new CallboxError(
    'LIMIT_EXCEEDED',
    `${problem}, or ask the operator to raise the quota ${quota}.`,
    { quota },
  );
}

export function messageOf(error: unknown): string {
  const isErrorLike = typeof error === 'object' && error !== null && 'message' in error;
  return String(isErrorLike ? error.message : error);
}
