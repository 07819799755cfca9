// The key or token that requests carry. A token that can be renewed is replaced when a request finds
// half of its life gone, so that no request starts with one that is about to expire. There is no
// timer. What is still open at the expiry is cut off by the server, and goes on as after any break.
import { badInput, type CallboxError, UnavailableError } from '../errors.js';
import { beforeRunning } from './protocol.js';
import { unlessAborted } from './waiting.js';

const RENEWAL_MS = 10_000;

/** Gives a new token for the same sandbox. */
export type Renew = () => Promise<string | { readonly token: string }>;

export function isToken(token: unknown): token is string {
  return typeof token === 'string' && /^cbxt_\w+$/.test(token.trim());
}

export class Credential {
  // Truly private, so that logging a sandbox does not print it.
  #key: string;
  private renewAt = Infinity;
  private isRefused = false;
  private renewing: Promise<void> | undefined;

  constructor(
    key: string,
    private readonly renew?: Renew,
  ) {
    this.#key = key;
    this.scheduleRenewal();
  }

  get isRenewable(): boolean {
    return this.renew !== undefined;
  }

  async current(signal: AbortSignal | undefined): Promise<string> {
    if (this.renew && (this.isRefused || Date.now() >= this.renewAt)) {
      this.renewing ??= this.replace(this.renew).finally(() => (this.renewing = undefined));
      await unlessAborted(this.renewing, signal);
    }
    return this.#key;
  }

  /** Has the next request renew the token, if this is the server's refusal of the present one. */
  noteFailure(key: string, error: unknown): void {
    this.isRefused ||= key === this.#key && (error as CallboxError)?.code === 'UNAUTHENTICATED';
  }

  /** A token is "cbxt_SANDBOX_KEYID_EXPIRY_SIGNATURE". */
  private get leftMs(): number {
    return Number(this.#key.split('_')[3]) - Date.now();
  }

  /** If it seems to have expired already, this clock may be wrong, so the server is left to say. */
  private scheduleRenewal(): void {
    this.renewAt = this.leftMs > 0 ? Date.now() + this.leftMs / 2 : Infinity;
  }

  private async replace(renew: Renew): Promise<void> {
    let given: Awaited<ReturnType<Renew>>;
    try {
      given = await unlessAborted(Promise.resolve(renew()), AbortSignal.timeout(RENEWAL_MS));
    } catch (error) {
      if (!this.isRefused && this.leftMs > 0) {
        return this.scheduleRenewal();
      }
      const message = `The token has expired, and the option renew failed: ${String(error)}`;
      throw beforeRunning(new UnavailableError('UNAVAILABLE', message, { cause: error }));
    }

    const token = typeof given === 'string' ? given : given?.token;
    if (!isToken(token) || token.split('_')[1] !== this.#key.split('_')[1]) {
      throw badInput(
        'The option renew must give a token for the same sandbox, from createToken().',
      );
    }
    this.#key = token.trim();
    this.isRefused = false;
    this.scheduleRenewal();
  }
}
