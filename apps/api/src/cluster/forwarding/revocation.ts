import { CallboxError } from '#errors';
import { ForwardedError } from '../../graphql/errors.js';
import type { RequestScope } from '../../requests/request-scope.js';

/** The owner may be first to see that a key is revoked. The client is then treated as if this node had. */
export function cutOffIfRevoked(scope: RequestScope, error: unknown): void {
  const { code } =
    error instanceof ForwardedError ? (error.formatted.extensions ?? {}) : (error as CallboxError);
  if (code === 'UNAUTHENTICATED') {
    scope.cutOff(new CallboxError(code, (error as Error).message));
  }
}
