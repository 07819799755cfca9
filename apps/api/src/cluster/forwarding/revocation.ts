import { CallboxError } from '#errors';
import { ForwardedError } from '../../graphql/errors.js';
import type { RequestScope } from '../../requests/request-scope.js';

/** Cuts the client off if the sandbox's node saw its key revoked before this node did. */
export function cutOffIfRevoked(scope: RequestScope, error: unknown): void {
  const { code } =
    error instanceof ForwardedError ? (error.formatted.extensions ?? {}) : (error as CallboxError);
  if (code === 'UNAUTHENTICATED') {
    scope.cutOff(new CallboxError(code, (error as Error).message));
  }
}
