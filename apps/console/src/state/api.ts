// The SDK's connection, watched for the two failures that concern the whole page.
import { signal } from '@preact/signals';
import { type Callbox, connect } from '#client';
import { codeOf, isUnavailable, isUnreachable } from './errors.js';

/** Long enough to hide a brief outage. After it the page says that the server is not answering. */
const RETRY_MS = 1000;

const RETRY_PAUSE_MS = 1000;

/** A server that takes this long over a query is taken to hang. A mutation may rightly take longer. */
const SILENCE_MS = 4000;

/** True from a request that got no answer until the next one that does. */
export const isServerSilent = signal(false);

/** Retries `work` for as long as it fails only because the server is unavailable. */
export async function retryWhileUnavailable<Result>(
  signal: AbortSignal,
  work: () => Promise<Result>,
): Promise<Result | undefined> {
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
  return undefined;
}

export class Api {
  readonly client: Callbox;

  constructor(
    key: string,
    private readonly onRefusal: () => unknown,
  ) {
    this.client = connect({ url: new URL('.', location.href).href, key, retryMs: RETRY_MS });
  }

  async request<Data>(query: string, variables: object = {}): Promise<Data> {
    const isQuery = !query.startsWith('mutation');
    const timer = isQuery ? setTimeout(() => (isServerSilent.value = true), SILENCE_MS) : undefined;
    try {
      const data = await this.client.request<Data>(query, variables);
      isServerSilent.value = false;
      return data;
    } catch (error) {
      if (codeOf(error) === 'UNAUTHENTICATED') {
        this.onRefusal();
      }
      // A mutation also fails with UNAVAILABLE when no host can start a sandbox.
      isServerSilent.value = isQuery ? isUnavailable(error) : isUnreachable(error);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }
}
