import { createHash, timingSafeEqual } from 'node:crypto';
import { CallboxError } from '#errors';

function digest(key: string): Buffer {
  return createHash('sha256').update(key).digest();
}

export class Authenticator {
  private readonly expected: Buffer;

  constructor(key: string) {
    this.expected = digest(key);
  }

  /** The error for an Authorization header that does not hold the key. */
  refusalOf(header: unknown): CallboxError | undefined {
    const key = typeof header === 'string' ? /^Bearer +(\S+) *$/i.exec(header)?.[1] : undefined;
    if (key !== undefined && timingSafeEqual(digest(key), this.expected)) {
      return undefined;
    }
    const problem = key === undefined ? 'There is no key' : 'That is not the key';
    return new CallboxError(
      'UNAUTHENTICATED',
      `${problem}. Send "Authorization: Bearer KEY", with CALLBOX_API_KEY or the key that the server printed.`,
    );
  }
}
