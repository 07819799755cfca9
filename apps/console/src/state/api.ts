// The SDK's connection, watched for the two failures that concern the whole page.
import { type Callbox, CallboxError, connect, type ErrorCode } from '#client';

/** Long enough to hide a brief outage. After it the page says that the server is not answering. */
const RETRY_MS = 1000;

const RETRY_PAUSE_MS = 2000;

interface Listeners {
  readonly onReach: (isUnavailable: boolean) => unknown;
  readonly onRefusal: () => unknown;
}

export function codeOf(error: unknown): ErrorCode | undefined {
  return error instanceof CallboxError ? error.code : undefined;
}

export function isUnavailable(error: unknown): boolean {
  return codeOf(error) === 'UNAVAILABLE' || codeOf(error) === 'CONNECTION_LOST';
}

/** Retries `work` for as long as it fails only because the server is unavailable. */
export async function retryWhileUnavailable(
  signal: AbortSignal,
  work: () => Promise<void>,
): Promise<void> {
  while (!signal.aborted) {
    try {
      return await work();
    } catch (error) {
      if (!isUnavailable(error) && !signal.aborted) {
        throw error;
      }
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_PAUSE_MS));
  }
}

export class Api {
  readonly client: Callbox;

  constructor(
    key: string,
    private readonly listeners: Listeners,
  ) {
    this.client = connect({ url: new URL('.', location.href).href, key, retryMs: RETRY_MS });
  }

  async request<Data>(query: string, variables: object = {}): Promise<Data> {
    try {
      const data = await this.client.request<Data>(query, variables);
      this.listeners.onReach(false);
      return data;
    } catch (error) {
      if (codeOf(error) === 'UNAUTHENTICATED') {
        this.listeners.onRefusal();
      }
      // A mutation also fails with UNAVAILABLE when no host can start a sandbox, so only queries
      // count.
      if (!query.startsWith('mutation')) {
        this.listeners.onReach(isUnavailable(error));
      }
      throw error;
    }
  }
}
