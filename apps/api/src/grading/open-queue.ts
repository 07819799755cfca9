import { createHmac } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { hostname } from 'node:os';
import type { Logger } from 'pino';
import type { Store } from '#store';
import type { Settings } from '../settings/settings.js';
import { DatabaseQueue, type GradingQueue } from './queue.js';

const NAMESPACE_LENGTH = 12;

export interface QueueOptions {
  readonly settings: Settings;
  readonly store: Store;
  /** The cluster's, which its database keeps. */
  readonly secret: Buffer | undefined;
  readonly log: Logger;
}

/** Nodes may know one database by several host names, and a restored copy has the same secret. */
function namespaceOf({ settings: { databaseUrl, dataDir }, secret }: QueueOptions): string {
  const database =
    databaseUrl === undefined
      ? `${hostname()}:${realpathSync(dataDir)}`
      : /\/([^/?]*)(?:\?|$)/.exec(databaseUrl)?.[1];
  return createHmac('sha256', secret ?? '')
    .update(`grading queue ${database}`)
    .digest('hex')
    .slice(0, NAMESPACE_LENGTH);
}

export async function openQueue(options: QueueOptions): Promise<GradingQueue> {
  const { settings, store, log } = options;
  const leaseMs = settings.gradingLeaseSeconds * 1000;
  if (settings.redisUrl === undefined) {
    return new DatabaseQueue(store.claims, leaseMs);
  }

  const { BullQueue } = await import('./bull/bull-queue.js');
  return BullQueue.open({
    ...{ url: settings.redisUrl, namespace: namespaceOf(options) },
    ...{ store, leaseMs, log, isWorker: settings.gradingJobs > 0 },
  });
}
