// One run of a stepped program: where its threads are, and the calls that they have made.
import type { Signal } from '@preact/signals';
import { KeyedMutex } from '#async';
import { codeOf } from '../state/errors.js';
import type { Session } from '../state/session.js';

const MAX_CALLS = 500;
const MAX_THREADS = 32;

/** How long a step may keep the buttons busy. What takes longer is found by the next look. */
const STEP_WAIT_MS = 400;

/** Nothing announces that a sleep is over, or that typed input has woken a read. */
const POLL_MS = 700;

const CALL = 'pid tid call trace errno injected source { file line }';
const STEP = `made { ${CALL} } madeTruncated stopped { ${CALL} } blocked { ${CALL} }
  result { verdict message findings { message cause { source { file line } } } }`;

export interface Call {
  readonly pid: number;
  readonly tid: number;
  readonly call: string;
  readonly trace: string;
  readonly errno: string | null;
  readonly injected: boolean;
  readonly source: { readonly file: string; readonly line: number } | null;
}

export interface Thread {
  readonly pid: number;
  readonly tid: number;
  /** Between two calls, or after its last, it is `away`. */
  readonly state: 'stopped' | 'blocked' | 'away';
  /** The one that it is about to make, is in, or made last. */
  readonly call: Call;
}

export interface Result {
  readonly verdict: string;
  readonly message: string;
  readonly findings: readonly {
    readonly message: string;
    readonly cause: Pick<Call, 'source'> | null;
  }[];
}

export interface Progress {
  readonly command: string;
  /** In the order of their births. One that has ended keeps its place, so that no button moves. */
  readonly threads: readonly Thread[];
  readonly made: readonly Call[];
  /** `made` lacks some calls. */
  readonly hasGaps: boolean;
  readonly result: Result | null;
}

export interface Order {
  readonly tid?: number | undefined;
  readonly fail?: string | undefined;
  readonly until?: readonly string[];
}

interface Step {
  readonly made: readonly Call[];
  readonly madeTruncated: boolean;
  readonly stopped: readonly Call[];
  readonly blocked: readonly Call[];
  readonly result: Result | null;
}

function advance(progress: Progress, step: Step): Progress {
  const threads = new Map<number, Thread>();
  const place = (calls: readonly Call[], state: Thread['state']): void =>
    calls.forEach((call) => threads.set(call.tid, { pid: call.pid, tid: call.tid, state, call }));
  place([...progress.threads.map(({ call }) => call), ...step.made], 'away');
  place(step.blocked, 'blocked');
  place(step.stopped, 'stopped');

  let excess = threads.size - MAX_THREADS;
  const made = [...progress.made, ...step.made];
  return {
    command: progress.command,
    threads: [...threads.values()]
      .sort((first, second) => first.tid - second.tid)
      .filter(({ state }) => state !== 'away' || excess-- <= 0),
    made: made.slice(-MAX_CALLS),
    hasGaps: progress.hasGaps || step.madeTruncated || made.length > MAX_CALLS,
    result: step.result,
  };
}

export class Runner {
  readonly progress: Signal<Progress | undefined>;

  /** Each call is reported once, so the answers must be taken in order. */
  private readonly mutex = new KeyedMutex<Runner>();

  constructor(private readonly session: Session) {
    this.progress = session.state.signal('stepping', undefined);
  }

  get isRunning(): boolean {
    return this.progress.value?.result === null && !this.session.ending.value;
  }

  async follow(): Promise<void> {
    while (!this.session.signal.aborted) {
      if (this.isRunning && !document.hidden && (await this.session.isRunning())) {
        // The top of the page tells of a silent server or an ended sandbox.
        await this.ask('awaitStep', { waitMs: 0 }).catch(() => undefined);
      }
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  }

  /** On a terminal, so that its output is buffered by lines, as it is when run from a shell. */
  async start(argv: readonly string[]): Promise<void> {
    const { startCommand } = await this.session.api.request<{ startCommand: { id: string } }>(
      `mutation ($sandbox: ID, $argv: [String!]) {
        startCommand(sandbox: $sandbox, command: { argv: $argv, stepping: true, findings: true, tty: true }) { id }
      }`,
      { sandbox: this.session.id, argv },
    );
    const command = startCommand.id;
    this.progress.value = { command, threads: [], made: [], hasGaps: false, result: null };
    await this.ask('awaitStep', { waitMs: STEP_WAIT_MS });
  }

  step(order: Order): Promise<void> {
    return this.ask('stepCommand', { ...order, waitMs: STEP_WAIT_MS });
  }

  /** Kills what is left of the program, and forgets the run. */
  async end(): Promise<void> {
    const command = this.progress.value?.command;
    if (command) {
      await this.session.api
        .request(
          `mutation ($command: ID!) {
            signalCommand(command: $command, signal: SIGKILL, scope: TREE)
            awaitCommand(command: $command) { id }
          }`,
          { command },
        )
        .catch((error: unknown) => this.forgetIfGone(error));
      this.progress.value = undefined;
      await this.session.refresh();
    }
  }

  private async ask(field: 'stepCommand' | 'awaitStep', values: object): Promise<void> {
    const [variables, order] =
      field === 'stepCommand'
        ? [
            ', $tid: Int, $fail: Errno, $until: [String!]',
            ', tid: $tid, fail: $fail, until: $until',
          ]
        : ['', ''];
    const query = `mutation ($command: ID!, $waitMs: Int${variables}) {
      step: ${field}(command: $command, waitMs: $waitMs${order}) { ${STEP} }
    }`;

    await this.mutex.withLock([this], async () => {
      const before = this.progress.value;
      if (before?.result !== null) {
        return;
      }
      try {
        const all = { ...values, command: before.command };
        await this.take(before, (await this.session.api.request<{ step: Step }>(query, all)).step);
      } catch (error) {
        // The next look finds where the threads are, but not the calls that this answer had.
        if (codeOf(error) === 'CONNECTION_LOST' && this.progress.value === before) {
          this.progress.value = { ...before, hasGaps: true };
        }
        this.forgetIfGone(error);
      }
    });
  }

  /** Resolves once the rest of the page shows what the step did. */
  private async take(before: Progress, step: Step): Promise<void> {
    const after = advance(before, step);
    if (this.progress.value === before && JSON.stringify(after) !== JSON.stringify(before)) {
      this.progress.value = after;
      this.session.programCalls.push(...step.made);
      await this.session.refresh();
    }
  }

  /** The server forgets a command when it needs the room, and with its sandbox. */
  private forgetIfGone(error: unknown): void {
    if (codeOf(error) !== 'NOT_FOUND') {
      throw error;
    }
    this.progress.value = undefined;
  }
}
