import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import type { Logger } from 'pino';
import { Cluster } from '#cluster';
import { Grading } from '#grading-worker';
import { PersistentSandboxes } from '#persistence';
import { Sandboxes } from '#sandbox';
import { SETTINGS } from '../config/config.module.js';
import type { Settings } from '../config/settings.js';
import { LOGGER } from '../logging/logging.module.js';
import { InFlight } from '../requests/in-flight.js';

const CLUSTER_DRAIN_SECONDS = 30;
const POLL_MS = 50;

@Injectable()
export class DrainService implements OnModuleInit {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly log: Logger,
    @Inject(Cluster) private readonly cluster: Cluster | null,
    private readonly sandboxes: Sandboxes,
    private readonly persistent: PersistentSandboxes,
    private readonly grading: Grading,
    private readonly inFlight: InFlight,
    private readonly http: HttpAdapterHost<FastifyAdapter>,
  ) {}

  onModuleInit(): void {
    this.inFlight.watch(this.http.httpAdapter.getHttpServer());
  }

  /** Takes no new work, and resolves when none is left or the time is up. */
  async drain(): Promise<void> {
    const { settings, sandboxes, grading, cluster, inFlight, log } = this;
    const hasOtherNodes = cluster && (settings.nodeUrl || cluster.directory.others().length > 0);
    const seconds = settings.drainSeconds ?? (hasOtherNodes ? CLUSTER_DRAIN_SECONDS : 0);
    if (seconds === 0) {
      return;
    }

    sandboxes.isDraining = true;
    log.info({ seconds, sandboxes: sandboxes.taken }, 'draining');
    const deadline = performance.now() + seconds * 1000;
    const waitFor = async (left: () => number): Promise<void> => {
      while (left() > 0 && performance.now() < deadline) {
        await sleep(POLL_MS);
      }
    };
    const graded = grading.drain();
    await cluster?.announce('draining');

    await Promise.race([graded, sleep(deadline - performance.now(), undefined, { ref: false })]);
    await waitFor(() => sandboxes.taken + sandboxes.queued - this.persistent.unused);
    // They go on at another node, which must wait until they are saved.
    await this.persistent.close();

    // Requests for other nodes' sandboxes would go on coming for as long as this one listens.
    if (performance.now() < deadline) {
      // A node that refused connections without a word would be taken for dead, and its requests cut off.
      if (!cluster || (await cluster.announce('stopped'))) {
        await inFlight.refuseConnections();
      }
      await waitFor(() => inFlight.count);
    }
  }
}
