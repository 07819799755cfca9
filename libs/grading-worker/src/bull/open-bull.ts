// Opens BullMQ's queue and, on a server that grades, its worker.
import { type Job, Queue, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { TICKS_IN_A_LEASE } from '../scheduler.js';
import { BLOCK_SECONDS } from './connection.js';

/** The number is the version of the jobs' format. */
const QUEUE = 'grading-1';

/** BullMQ keeps a stream of its latest events, which nothing of ours reads. */
const KEPT_EVENTS = 100;

/** All that Redis is told of a submission. */
export interface JobData {
  readonly tenant: string;
  readonly submission: string;
}

export interface BullOptions {
  readonly prefix: string;
  readonly producer: Redis;
  /** Left out by a server that grades nothing. */
  readonly consumer: Redis | undefined;
  readonly leaseMs: number;
  readonly log: Logger;
  readonly process: (job: Job<JobData>) => Promise<void>;
}

export interface Bull {
  readonly queue: Queue<JobData>;
  /** Not yet running. */
  readonly worker: Worker<JobData> | undefined;
}

export async function openBull(options: BullOptions): Promise<Bull> {
  const { prefix, producer, consumer, leaseMs, log, process } = options;
  const queue = new Queue<JobData>(QUEUE, {
    connection: producer,
    prefix,
    defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
    streams: { events: { maxLen: KEPT_EVENTS } },
  });
  const worker =
    consumer &&
    new Worker<JobData>(QUEUE, process, {
      connection: consumer,
      prefix,
      autorun: false,
      drainDelay: BLOCK_SECONDS,
      lockDuration: leaseMs,
      stalledInterval: leaseMs / TICKS_IN_A_LEASE,
      runRetryDelay: leaseMs / TICKS_IN_A_LEASE,
    });

  // BullMQ reports every failed reconnection and lost lock. RedisLink already logs an outage, once.
  const onError = ({ message }: Error): void => log.debug({ reason: message }, 'BullMQ error');
  queue.on('error', onError);
  worker?.on('error', onError);
  await Promise.all([queue.waitUntilReady(), worker?.waitUntilReady()]);
  return { queue, worker };
}
