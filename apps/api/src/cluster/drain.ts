import { setTimeout as sleep } from 'node:timers/promises';
import type { Services } from '../services.js';

const CLUSTER_DRAIN_SECONDS = 30;
const LOOK_MS = 50;

/** Known at the start, unlike the time, which depends on who else has joined. */
export function mayDrain({ settings, cluster }: Services): boolean {
  return (settings.drainSeconds ?? (cluster ? CLUSTER_DRAIN_SECONDS : 0)) > 0;
}

function secondsFor({ settings, cluster }: Services): number {
  const hasCompany = cluster && (settings.nodeUrl || cluster.directory.others().length > 0);
  return settings.drainSeconds ?? (hasCompany ? CLUSTER_DRAIN_SECONDS : 0);
}

/** Takes no new work, and resolves when none is left or the time is up. */
export async function drain(services: Services): Promise<void> {
  const { sandboxes, grading, cluster, inFlight, log } = services;
  const seconds = secondsFor(services);
  if (seconds === 0) {
    return;
  }

  sandboxes.isDraining = true;
  log.info({ seconds, sandboxes: sandboxes.taken }, 'draining');
  const deadline = performance.now() + seconds * 1000;
  const waitFor = async (left: () => number): Promise<void> => {
    while (left() > 0 && performance.now() < deadline) {
      await sleep(LOOK_MS);
    }
  };
  const graded = grading.drain();
  await cluster?.announce('draining');

  await Promise.race([graded, sleep(deadline - performance.now(), undefined, { ref: false })]);
  await waitFor(() => sandboxes.taken + sandboxes.queued);

  // Requests for other nodes' sandboxes would go on coming for as long as this one listens.
  if (performance.now() < deadline) {
    // A node that refused connections without a word would be taken for dead, and its requests cut off.
    if (!cluster || (await cluster.announce('stopped'))) {
      await inFlight.refuseConnections();
    }
    await waitFor(() => inFlight.count);
  }
}
