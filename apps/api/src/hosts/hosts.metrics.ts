import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Hosts } from '#runtimes';
import { Sandboxes } from '#sandbox';
import { ADMINISTRATOR, Store } from '#store';
import { Metrics } from '../metrics/metrics.js';

const BYTES_PER_MB = 1 << 20;
const DATABASE_WAIT_MS = 2000;

@Injectable()
export class HostsMetrics implements OnApplicationBootstrap {
  constructor(
    private readonly metrics: Metrics,
    private readonly sandboxes: Sandboxes,
    private readonly hosts: Hosts,
    private readonly store: Store,
  ) {}

  /** After the startup check, whose sandboxes are not to be counted. */
  onApplicationBootstrap(): void {
    this.addSandboxes();
    this.addTenants();
    this.addHosts();
  }

  private addSandboxes(): void {
    const { metrics, sandboxes } = this;
    const live = metrics.gauge('sandboxes', 'Sandboxes that are alive.');
    const leased = metrics.gauge('grading_sandboxes', 'Sandboxes that grading is using.');
    const ended = metrics.counter('sandboxes_ended_total', 'Sandboxes that have ended.', 'ending');
    const starts = metrics.durations(
      'sandbox_start_duration_seconds',
      'Sandboxes made, from the request to their start, with any wait in the queue.',
    );
    sandboxes.events.on('created', (_sandbox, seconds) => {
      live.inc();
      starts.observe(seconds);
    });
    sandboxes.events.on('leased', (count) => leased.set(count));
    sandboxes.events.on('ended', (_sandbox, { ending }) => {
      live.dec();
      ended.inc({ ending });
    });

    metrics.sampled('sandboxes_queued', 'Creations that wait for a slot.', () => sandboxes.queued);
    metrics.sampled(
      'spare_sandboxes',
      'Started, for requests yet to come.',
      () => sandboxes.spares,
    );
    metrics.sampled('sandbox_capacity', 'How many may be alive at once.', () => sandboxes.capacity);
  }

  private addTenants(): void {
    const { metrics, sandboxes, store } = this;
    const count = metrics.gauge(
      'tenant_sandboxes',
      'Sandboxes alive or waiting to start.',
      'tenant',
    );
    const memory = metrics.gauge(
      'tenant_memory_bytes',
      'The sum of their memory limits.',
      'tenant',
    );
    const stored = metrics.gauge('tenant_stored_bytes', 'What is kept on disk.', 'tenant');
    const diskFull = metrics.gauge(
      'disk_full',
      "1 while the database's disk has no room for more.",
    );
    metrics.onScrape(() => diskFull.set(Number(store.isDiskFull())));

    metrics.onScrape(async () => {
      // A failing database must not fail the scrape, since that is when metrics are needed most.
      const tenants = await Promise.race([
        store.tenants.list().catch(() => []),
        sleep(DATABASE_WAIT_MS, [], { ref: false }),
      ]);
      tenants.forEach(({ name, storedBytes }) => stored.set({ tenant: name }, storedBytes));
      for (const tenant of [ADMINISTRATOR, ...tenants.map(({ name }) => name)]) {
        const usage = sandboxes.usageOf(tenant);
        count.set({ tenant }, usage.sandboxes);
        memory.set({ tenant }, usage.memoryMb * BYTES_PER_MB);
      }
    });
  }

  private addHosts(): void {
    const { metrics, hosts } = this;
    const up = metrics.gauge('host_up', '1 for a host that takes sandboxes, else 0.', 'host');
    const capacity = metrics.gauge('host_capacity', 'How many sandboxes it may have.', 'host');
    const load = metrics.gauge('host_sandboxes', 'Its sandboxes, alive or starting.', 'host');

    metrics.onScrape(() => {
      for (const { name: host, ...status } of hosts.statuses()) {
        up.set({ host }, Number(status.state === 'up'));
        capacity.set({ host }, status.capacity);
        load.set({ host }, status.load);
      }
    });
  }
}
