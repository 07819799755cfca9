// The SDK's connection, watched for the two failures that concern the whole page.
import { type Callbox, CallboxError, connect, type ErrorCode } from '#client';

/** Long enough to ride out a blip. After it the page says that the server is away. */
const RETRY_MS = 1000;

const REST_WHILE_AWAY_MS = 2000;

interface Listeners {
  readonly onReach: (isAway: boolean) => unknown;
  readonly onRefusal: () => unknown;
}

export function codeOf(error: unknown): ErrorCode | undefined {
  return error instanceof CallboxError ? error.code : undefined;
}

export function isAway(error: unknown): boolean {
  return codeOf(error) === 'UNAVAILABLE' || codeOf(error) === 'CONNECTION_LOST';
}

/** Runs `work` again for as long as it fails only because the server is away. */
export async function persist(signal: AbortSignal, work: () => Promise<void>): Promise<void> {
  while (!signal.aborted) {
    try {
      return await work();
    } catch (error) {
      if (!isAway(error) && !signal.aborted) {
        throw error;
      }
    }
    await new Promise((resolve) => setTimeout(resolve, REST_WHILE_AWAY_MS));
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
      // A mutation is also UNAVAILABLE when a host has no sandbox to give. The next look will tell.
      if (!query.startsWith('mutation')) {
        this.listeners.onReach(isAway(error));
      }
      throw error;
    }
  }
}
