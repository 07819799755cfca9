// This server's connections to Redis: whether it is available, and notices of other servers' changes to submissions.
import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { CallboxError } from '#errors';
import { ANSWER_MS, connect, reasonOf, unusable } from './connection.js';

const UNAVAILABLE = new CallboxError(
  'UNAVAILABLE',
  'The grading queue (Redis) is not available, so nothing was stored. Try again in a few seconds.',
);

export class RedisLink {
  private isUnavailable = false;
  private isClosed = false;

  /** Every key and channel begins with `prefix`. */
  static async open(url: string, prefix: string, log: Logger): Promise<RedisLink> {
    const opened: Redis[] = [];
    try {
      opened.push(await connect(url, 'failFast'));
      opened.push(await connect(url, 'retrying'));
      const [producer, consumer] = opened as [Redis, Redis];
      const listener = await connect(url, 'retrying');
      opened.push(listener);

      const link = new RedisLink({ producer, consumer, listener }, prefix, log);
      await Promise.all([link.write(), listener.subscribe(link.channel)]).catch(
        (error: unknown) => {
          throw unusable(reasonOf(error));
        },
      );
      return link;
    } catch (error) {
      opened.forEach((redis) => redis.disconnect());
      throw error;
    }
  }

  private constructor(
    readonly connections: Readonly<Record<'producer' | 'consumer' | 'listener', Redis>>,
    private readonly prefix: string,
    private readonly log: Logger,
  ) {
    connections.producer
      .on('close', () => this.noteOutage('the connection was closed'))
      .on('ready', () => void this.succeeds(this.write()));
  }

  async checkReachable(): Promise<void> {
    if (!(await this.succeeds(this.write()))) {
      throw UNAVAILABLE;
    }
  }

  /** Logs where an outage begins and where it ends, and nothing between. */
  async succeeds(commands: Promise<unknown>): Promise<boolean> {
    try {
      await commands;
    } catch (error) {
      this.noteOutage(reasonOf(error));
      return false;
    }
    if (this.isUnavailable) {
      this.log.info('Redis is back');
    }
    this.isUnavailable = false;
    return true;
  }

  /** A lost notice costs only time: whoever watches a submission also polls the database. */
  publish(id: string): void {
    this.connections.producer.publish(this.channel, id).catch(() => undefined);
  }

  subscribe(listener: (id: string) => void): void {
    this.connections.listener.on('message', (_channel, id) => listener(id));
  }

  close(): void {
    this.isClosed = true;
    Object.values(this.connections).forEach((redis) => redis.disconnect());
  }

  private get channel(): string {
    return `${this.prefix}:changes`;
  }

  /** The probe is a write, since a replica or a full Redis would answer a ping. */
  private write(): Promise<unknown> {
    return this.connections.producer.set(`${this.prefix}:probe`, '', 'PX', ANSWER_MS);
  }

  private noteOutage(reason: string): void {
    if (!this.isUnavailable && !this.isClosed) {
      this.log.error({ reason }, 'Redis is away');
    }
    this.isUnavailable = true;
  }
}
