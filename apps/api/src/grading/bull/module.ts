// BullMQ's queue and worker, as Nest makes them. They have an application context of their own, since
// they must be there before the server listens, and be gone before its sandboxes are.
import { BullModule, getQueueToken, Processor, WorkerHost } from '@nestjs/bullmq';
import { type INestApplicationContext, Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { Job, Queue, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { nestLogger } from '../../log.js';
import { TICKS_IN_A_LEASE } from '../scheduler.js';
import { BLOCK_SECONDS } from './connection.js';

/** The number is the version of the jobs' format. */
const QUEUE = 'grading-1';

/** BullMQ keeps a stream of its latest events, which nothing of ours reads. */
const KEPT_EVENTS = 100;

/** All that Redis is told of a submission. */
export interface Ticket {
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
  readonly process: (job: Job<Ticket>) => Promise<void>;
}

export interface Bull {
  readonly context: INestApplicationContext;
  readonly queue: Queue<Ticket>;
  /** Not yet running. */
  readonly worker: Worker | undefined;
}

@Module({})
class GradingQueueModule {}

/** A decorator's options are fixed with its class, and these come from the settings. */
function processorFor(connection: Redis, { leaseMs, process }: BullOptions): Type<WorkerHost> {
  @Processor(QUEUE, {
    connection,
    autorun: false,
    drainDelay: BLOCK_SECONDS,
    lockDuration: leaseMs,
    stalledInterval: leaseMs / TICKS_IN_A_LEASE,
    runRetryDelay: leaseMs / TICKS_IN_A_LEASE,
  })
  class GradingProcessor extends WorkerHost {
    process(job: Job<Ticket>): Promise<void> {
      return process(job);
    }
  }
  return GradingProcessor;
}

export async function openBull(options: BullOptions): Promise<Bull> {
  const { prefix, producer, consumer, log } = options;
  const processor = consumer && processorFor(consumer, options);
  const context = await NestFactory.createApplicationContext(
    {
      module: GradingQueueModule,
      imports: [
        BullModule.forRoot({ connection: producer, prefix }),
        BullModule.registerQueue({
          name: QUEUE,
          defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
          streams: { events: { maxLen: KEPT_EVENTS } },
        }),
      ],
      providers: processor ? [processor] : [],
    },
    { logger: nestLogger(log), abortOnError: false },
  );

  const queue = context.get<Queue<Ticket>>(getQueueToken(QUEUE));
  const worker = processor && context.get(processor).worker;
  // Each failed reconnection is one, as is each lock that Redis has forgotten. An outage is logged once, elsewhere.
  const onError = ({ message }: Error): void => log.debug({ reason: message }, 'BullMQ error');
  queue.on('error', onError);
  worker?.on('error', onError);
  await Promise.all([queue.waitUntilReady(), worker?.waitUntilReady()]);
  return { context, queue, worker };
}
