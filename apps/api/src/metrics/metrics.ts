// The figures at /metrics. No label holds a client's text, so no client can add a series.
import { Injectable } from '@nestjs/common';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

const SECONDS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60];

/** The library's default would wake an idle server a hundred times a second. */
const EVENT_LOOP_SAMPLE_MS = 100;

/** Each feature adds its own figures. Their names get the prefix "callbox_". */
@Injectable()
export class Metrics {
  private readonly registry = new Registry();
  private readonly registers = [this.registry];
  private readonly samplers: (() => void | Promise<void>)[] = [];
  private isScraped = false;

  readonly requests = this.durations(
    'http_request_duration_seconds',
    'HTTP requests, from their headers to the end of their response.',
    'route',
    'status',
  );
  readonly errors = this.counter('errors_total', 'Errors sent to clients.', 'code');

  counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `callbox_${name}`, help, labelNames, registers: this.registers });
  }

  gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name: `callbox_${name}`, help, labelNames, registers: this.registers });
  }

  durations(name: string, help: string, ...labelNames: string[]): Histogram {
    const { registers } = this;
    return new Histogram({
      name: `callbox_${name}`,
      help,
      labelNames,
      buckets: SECONDS,
      registers,
    });
  }

  /** A gauge that is read at each scrape. */
  sampled(name: string, help: string, read: () => number | Promise<number>): void {
    const gauge = this.gauge(name, help);
    this.onScrape(async () => gauge.set(await read()));
  }

  onScrape(sample: () => void | Promise<void>): void {
    this.samplers.push(sample);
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
    await Promise.all(this.samplers.map(async (sample) => sample()));
    return this.registry.metrics();
  }
}
