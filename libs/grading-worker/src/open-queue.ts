import { createHash } from 'node:crypto';
import type { Logger } from 'pino';
import type { Store } from '#store';
import type { GradingSettings } from './options.js';
import { DatabaseQueue, type GradingQueue } from './queue.js';

const NAMESPACE_LENGTH = 12;

export async function openQueue(
  settings: GradingSettings,
  store: Store,
  log: Logger,
): Promise<GradingQueue> {
  const leaseMs = settings.gradingLeaseSeconds * 1000;
  if (settings.redisUrl === undefined) {
    return new DatabaseQueue(store.claims, leaseMs);
  }

  const digest = createHash('sha256')
    .update(await store.identity())
    .digest('hex');
  const { BullQueue } = await import('./bull/bull-queue.js');
  return BullQueue.open({
    ...{ url: settings.redisUrl, namespace: digest.slice(0, NAMESPACE_LENGTH) },
    ...{ store, leaseMs, log, isWorker: settings.gradingJobs > 0 },
  });
}
