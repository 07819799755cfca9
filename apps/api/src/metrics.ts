// The figures at /metrics. No label holds a client's text, so no client can add a series.
import { setTimeout as sleep } from 'node:timers/promises';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Grading, GradingQueue } from '#grading-worker';
import type { Hosts } from '#runtimes';
import type { Sandboxes } from '#sandbox';
import { ADMINISTRATOR, type Store } from '#store';
import type { Directory } from './cluster/directory.js';

const SECONDS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60];
const BYTES_PER_MB = 1 << 20;
const DATABASE_WAIT_MS = 2000;

/** The library's default would wake an idle server a hundred times a second. */
const EVENT_LOOP_SAMPLE_MS = 100;

export class Metrics {
  private readonly registry = new Registry();
  private readonly registers = [this.registry];
  private isScraped = false;

  readonly requests = new Histogram({
    name: 'callbox_http_request_duration_seconds',
    help: 'HTTP requests, from their headers to the end of their response.',
    labelNames: ['route', 'status'],
    buckets: SECONDS,
    registers: this.registers,
  });
  readonly errors = this.counter('errors_total', 'Errors sent to clients.', 'code');
  readonly socketOperations = this.counter('websocket_operations_total', 'Operations begun.');
  readonly sockets = this.gauge('websockets', 'Open WebSockets.');

  private readonly live = this.gauge('sandboxes', 'Sandboxes that are alive.');
  private readonly queued = this.gauge('sandboxes_queued', 'Creations that wait for a place.');
  private readonly spares = this.gauge('spare_sandboxes', 'Started, for requests yet to come.');
  private readonly capacity = this.gauge('sandbox_capacity', 'How many may be alive at once.');
  private readonly ofTenants = {
    sandboxes: this.gauge('tenant_sandboxes', 'Sandboxes alive or waiting to start.', 'tenant'),
    memory: this.gauge('tenant_memory_bytes', 'The sum of their memory limits.', 'tenant'),
    stored: this.gauge('tenant_stored_bytes', 'What is kept on disk.', 'tenant'),
  };
  private readonly ofHosts = {
    up: this.gauge('host_up', '1 for a host that takes sandboxes, else 0.', 'host'),
    capacity: this.gauge('host_capacity', 'How many sandboxes it may have.', 'host'),
    load: this.gauge('host_sandboxes', 'Its sandboxes, alive or starting.', 'host'),
  };

  constructor(
    private readonly sandboxes: Sandboxes,
    private readonly store: Store,
    private readonly hosts: Hosts,
  ) {
    const ended = this.counter('sandboxes_ended_total', 'Sandboxes that have ended.', 'ending');
    const starts = new Histogram({
      name: 'callbox_sandbox_start_duration_seconds',
      help: 'Sandboxes made, from the request to their start, with any wait in the queue.',
      buckets: SECONDS,
      registers: this.registers,
    });

    sandboxes.events.on('created', (_sandbox, seconds) => {
      this.live.inc();
      starts.observe(seconds);
    });
    const lent = this.gauge('grading_sandboxes', 'Sandboxes that grading is using.');
    sandboxes.events.on('leased', (count) => lent.set(count));
    sandboxes.events.on('ended', (_sandbox, ending) => {
      this.live.dec();
      ended.inc({ ending });
    });
  }

  watchGrading(grading: Grading, redis: GradingQueue | undefined): void {
    const { backlog } = this.store;
    this.sampled('grading_jobs', 'Submissions that this server has in hand.', () =>
      Promise.resolve(grading.jobsInHand),
    );
    this.sampled('submissions_queued', 'Submissions that wait for any server.', () =>
      backlog.length().catch(() => NaN),
    );
    if (redis) {
      this.sampled('redis_up', '1 while Redis takes jobs, else 0.', () =>
        redis.checkReachable().then(
          () => 1,
          () => 0,
        ),
      );
    }
  }

  watchCluster(directory: Directory): void {
    this.sampled('nodes', 'Nodes that this one holds to be alive, itself included.', () =>
      Promise.resolve(directory.others().length + 1),
    );
    this.sampled('database_up', '1 while this node can report to PostgreSQL, else 0.', () =>
      Promise.resolve(Number(!directory.isAway)),
    );
    const lost = this.counter('nodes_lost_total', 'Nodes that this one has seen lost.');
    directory.on('lost', () => lost.inc());
  }

  async text(): Promise<string> {
    // From the first scrape on, so that a server that nobody watches is never woken for a sample.
    if (!this.isScraped) {
      this.isScraped = true;
      collectDefaultMetrics({
        register: this.registry,
        eventLoopMonitoringPrecision: EVENT_LOOP_SAMPLE_MS,
      });
    }

    const { sandboxes, ofTenants } = this;
    // The rest is wanted most when the database fails.
    const tenants = await Promise.race([
      this.store.tenants.list().catch(() => []),
      sleep(DATABASE_WAIT_MS, [], { ref: false }),
    ]);
    tenants.forEach(({ name, storedBytes }) => ofTenants.stored.set({ tenant: name }, storedBytes));

    for (const tenant of [ADMINISTRATOR, ...tenants.map(({ name }) => name)]) {
      const usage = sandboxes.usageOf(tenant);
      ofTenants.sandboxes.set({ tenant }, usage.sandboxes);
      ofTenants.memory.set({ tenant }, usage.memoryMb * BYTES_PER_MB);
    }
    for (const { name: host, state, capacity, load } of this.hosts.statuses()) {
      this.ofHosts.up.set({ host }, Number(state === 'up'));
      this.ofHosts.capacity.set({ host }, capacity);
      this.ofHosts.load.set({ host }, load);
    }
    this.queued.set(sandboxes.queued);
    this.spares.set(sandboxes.spares);
    this.capacity.set(sandboxes.capacity);
    return this.registry.metrics();
  }

  private sampled(name: string, help: string, sample: () => Promise<number>): void {
    const gauge: Gauge = new Gauge({
      ...{ name: `callbox_${name}`, help, registers: this.registers },
      collect: async () => gauge.set(await sample()),
    });
  }

  private counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `callbox_${name}`, help, labelNames, registers: this.registers });
  }

  private gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name: `callbox_${name}`, help, labelNames, registers: this.registers });
  }
}
