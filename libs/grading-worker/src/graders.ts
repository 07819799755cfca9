// The server's grader processes.
//
// An assignment is untrusted YAML with untrusted regular expressions, and a submission is an untrusted
// archive. So they are read in a child process with a bounded heap, which can delay only its own task
// and is killed if it stops answering.
import { type ChildProcess, fork } from 'node:child_process';
import type { Logger } from 'pino';
import { CallboxError, limitExceeded } from '#errors';
import type { TestStatus } from '#grading';
import type { Content, Outcome } from '#store';
import { LeaseHost, type LeaseHostOptions } from './lease-host.js';
import {
  type Checked,
  deserializeError,
  type FromGrader,
  type InputName,
  type Task,
  type ToGrader,
} from './messages.js';

const HEAP_MB = 512;
const IDLE_MS = 30_000;
const START_MS = 60_000;
const SILENCE_SECONDS = { check: 10, grade: 60 };
const KEPT_STDERR = 4096;

const LOST = new CallboxError('UNAVAILABLE', 'The grader process was lost. Try again.');

export interface GradeTask extends LeaseHostOptions {
  readonly assignment: string;
  readonly bundle: () => Promise<Content>;
  readonly name: string;
  /** A student's attempt, for which only the visible tests are run. */
  readonly isAttempt: boolean;
  readonly files: Content;
  readonly onTest: (status: TestStatus) => void;
}

type Inputs = Partial<Record<InputName, Content>>;

class GraderProcess {
  /** Names the assignment that it has parsed and still holds. */
  assignment: string | undefined;
  idle: NodeJS.Timeout | undefined;
  isAlive = true;

  private readonly child: ChildProcess;
  private readonly started: Promise<void>;
  private onMessage: (message: FromGrader) => void = () => undefined;
  private onEnd: (reason: Error) => void = () => undefined;

  constructor(log: Logger) {
    this.child = fork(new URL('./grader-main.js', import.meta.url), {
      execArgv: [`--max-old-space-size=${HEAP_MB}`],
      serialization: 'advanced',
      env: {},
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    let stderr = '';
    this.child.stderr?.on('data', (chunk: Buffer) => {
      stderr = (stderr + chunk.toString()).slice(0, KEPT_STDERR);
    });

    const onCrash = (how: unknown): void => {
      if (this.isAlive) {
        log.warn({ how: String(how), stderr }, 'grader process lost');
        this.kill(
          stderr.includes('heap out of memory')
            ? limitExceeded(`The assignment needed more than ${HEAP_MB} MiB. Make it simpler.`)
            : LOST,
        );
      }
    };
    this.child.on('error', onCrash).on('close', (code, signal) => onCrash(signal ?? code));
    this.child.on('message', (message: FromGrader) => this.onMessage(message));
    this.started = new Promise((resolve) => this.child.once('message', () => resolve()));
  }

  readonly send = (message: ToGrader, onSent?: () => void): void => {
    this.child.send(message, () => onSent?.());
  };

  kill(reason: Error = new CallboxError('UNAVAILABLE', 'The server is stopping.')): void {
    this.isAlive = false;
    this.child.kill('SIGKILL');
    this.onEnd(reason);
  }

  async run(
    task: Task,
    inputs: Inputs,
    signal: AbortSignal,
    listener?: (message: FromGrader) => void,
  ): Promise<Checked | Outcome> {
    signal.throwIfAborted();
    if (!this.isAlive) {
      throw LOST;
    }

    const seconds = SILENCE_SECONDS[task.kind];
    const stalled = limitExceeded(
      `The assignment kept the grader busy for ${seconds} seconds on end. Make it simpler.`,
    );
    const slow = new CallboxError('UNAVAILABLE', 'The grader process did not start. Try again.');
    let watchdog = setTimeout(() => this.kill(slow), START_MS);
    const onAbort = (): void => this.kill(signal.reason as Error);
    signal.addEventListener('abort', onAbort);

    try {
      return await new Promise((resolve, reject) => {
        this.onEnd = reject;
        this.onMessage = (message) => {
          clearTimeout(watchdog);
          watchdog = setTimeout(() => this.kill(stalled), seconds * 1000);
          if (message.kind === 'done') {
            resolve(message.value);
          } else if (message.kind === 'failed') {
            reject(deserializeError(message.error));
          } else {
            listener?.(message);
          }
        };
        this.started
          .then(() => this.sendInputs(inputs))
          .then(() => this.send(task, () => this.onMessage({ kind: 'alive' })))
          .catch((error: Error) => this.kill(error));
      });
    } finally {
      this.onMessage = () => undefined;
      clearTimeout(watchdog);
      signal.removeEventListener('abort', onAbort);
    }
  }

  /** Each part is read only when the one before has been sent, so the server never holds a whole input. */
  private async sendInputs(inputs: Inputs): Promise<void> {
    for (const input of ['bundle', 'files'] as const) {
      const { size = 0, parts = [] } = inputs[input] ?? {};
      let offset = 0;
      for (const read of parts) {
        if (!this.isAlive) {
          return;
        }
        const bytes = await read();
        await new Promise<void>((sent) =>
          this.send({ kind: 'part', input, size, offset, bytes }, sent),
        );
        offset += bytes.length;
      }
    }
  }
}

/** Starts a process whenever none is idle, so its callers bound how many there are. */
export class Graders {
  private readonly idle = new Set<GraderProcess>();

  constructor(private readonly log: Logger) {}

  /** It needs sandboxes only if the assignment's solution has to be run. */
  check(bundle: Content, leases: LeaseHostOptions, signal: AbortSignal): Promise<Checked> {
    return this.use(undefined, (grader) => {
      const leaseHost = new LeaseHost(leases, grader.send);
      const listener = (message: FromGrader): void => {
        if ('sandbox' in message) {
          leaseHost.receive(message);
        }
      };
      return grader
        .run({ kind: 'check' }, { bundle }, signal, listener)
        .finally(() => leaseHost.close());
    }) as Promise<Checked>;
  }

  grade(task: GradeTask, signal: AbortSignal): Promise<Outcome> {
    const { name, isAttempt, files } = task;
    const assignment = isAttempt ? `visible part of ${task.assignment}` : task.assignment;

    return this.use(assignment, async (grader) => {
      const bundle = grader.assignment === assignment ? undefined : await task.bundle();
      const leaseHost = new LeaseHost(task, grader.send);
      const listener = (message: FromGrader): void => {
        if (message.kind === 'tested') {
          task.onTest(message.status);
        } else if ('sandbox' in message) {
          leaseHost.receive(message);
        }
      };

      grader.assignment = undefined;
      const outcome = await grader
        .run({ kind: 'grade', name, isAttempt }, { bundle, files }, signal, listener)
        .finally(() => leaseHost.close());
      grader.assignment = assignment;
      return outcome as Outcome;
    });
  }

  /** Call it when no task is left. */
  close(): void {
    this.idle.forEach((grader) => this.retire(grader));
  }

  private async use<Result>(
    assignment: string | undefined,
    work: (grader: GraderProcess) => Promise<Result>,
  ): Promise<Result> {
    const idle = [...this.idle].filter(({ isAlive }) => isAlive);
    const grader =
      idle.findLast((each) => each.assignment === assignment) ??
      idle.at(-1) ??
      new GraderProcess(this.log);
    this.idle.delete(grader);
    clearTimeout(grader.idle);

    try {
      return await work(grader);
    } finally {
      this.idle.add(grader);
      grader.idle = setTimeout(() => this.retire(grader), IDLE_MS).unref();
    }
  }

  private retire(grader: GraderProcess): void {
    this.idle.delete(grader);
    grader.kill();
  }
}
