/** The server's codes, and two of the SDK's own. */
export type ErrorCode =
  | 'BAD_USER_INPUT'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'NOT_FOUND'
  | 'PROCESS_BUSY'
  | 'PROCESS_GONE'
  | 'LIMIT_EXCEEDED'
  | 'SANDBOX_LOST'
  | 'UNAVAILABLE'
  | 'INTERNAL_SERVER_ERROR'
  /** The connection broke after the request was sent, so it may or may not have been carried out. */
  | 'CONNECTION_LOST'
  /** From `succeeded` alone. */
  | 'CALL_FAILED';

/** A request that failed. A call's errno and a command's exit status are values, and never this. */
export class CallboxError extends Error {
  override readonly name = 'CallboxError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    /** The rest of the server's `extensions`, such as `errno`, `quota` or `callId`. */
    readonly details: Readonly<Record<string, unknown>> = {},
  ) {
    super(message);
  }
}

/** The key or token is missing, wrong, revoked or expired. */
export class AuthenticationError extends CallboxError {
  declare readonly code: 'UNAUTHENTICATED';
}

/** The server cannot be reached, or cannot do that now. */
export class UnavailableError extends CallboxError {
  declare readonly code: 'UNAVAILABLE';
}

/** The sandbox was destroyed, expired or was lost, or there never was one. */
export class SandboxEndedError extends CallboxError {
  declare readonly code: 'NOT_FOUND' | 'SANDBOX_LOST';
}

export function badInput(message: string): CallboxError {
  return new CallboxError('BAD_USER_INPUT', message);
}

/** For what is left of an options object once the known ones are taken out. */
export function refuseUnknown(rest: object): void {
  const [name] = Object.keys(rest);
  if (name !== undefined) {
    throw badInput(`There is no option "${name}" here. Remove it, or check its spelling.`);
  }
}
