// Making calls and following them to their end, however long after the request that may be.
import { EventEmitter } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { CallboxError, limitExceeded } from '#errors';
import type { MemoryAccount } from '#memory';
import {
  type Answer,
  type CallDefinition,
  type Kernel,
  PreparedCall,
  type Procedure,
  type Target,
  waitStatus,
} from '#syscalls';
import { isEnding } from '../endings.js';
import type { Outcome, StepChannel } from '../helper/steps.js';
import type { Call } from './call.js';
import { History } from './history.js';
import type { NameTable } from './name-table.js';

/** How long a call may run without sleeping before it is reported as blocked all the same. */
const LONGEST_RUN_MS = 10_000;

const MAX_PIDS_SEEN = 4096;

const ENDED: Answer = { state: 'ENDED', ret: null, errno: null, fields: {} };

/** What `as` asks of a call. */
export interface Binding {
  readonly name: string | null | undefined;
  /** Binds the names as soon as the call has an answer. */
  bind(answer: Answer): void;
}

export class Dispatcher {
  readonly history: History;
  /** 'finished' has each call that ends after it has gone to sleep. 'closed' is the last event. */
  readonly events = new EventEmitter<{
    finished: [Call];
    closed: [CallboxError];
  }>().setMaxListeners(0);

  /** The latest pids that have been controlled processes. Only the wording of an error depends on it. */
  private readonly seen = new Set<number>();

  constructor(
    readonly channel: StepChannel,
    readonly target: Target,
    readonly names: NameTable,
    readonly memory: MemoryAccount,
  ) {
    this.history = new History(memory);
  }

  adopt(pid: number): void {
    if (this.seen.add(pid).size > MAX_PIDS_SEEN) {
      this.seen.delete(this.seen.values().next().value as number);
    }
  }

  /**
   * Lets calls that have been woken return, and takes in their answers. Gives the controlled
   * processes.
   */
  async catchUp(): Promise<ReadonlySet<number>> {
    const controlled = await this.channel.settle();
    await setImmediate();
    return new Set(controlled.keys());
  }

  busyError(pid: number): CallboxError {
    const call = this.history.inFlightIn(pid);
    return new CallboxError(
      'PROCESS_BUSY',
      `Process ${pid} is blocked in ${call?.name ?? 'a call'}. Collect that with awaitCall${call ? `(id: "${call.id}")` : ''}, or use another process.`,
      { callId: call?.id },
    );
  }

  /** The error to report if the helper refused to make this step. */
  refusalOf({ kind, pid }: Outcome): CallboxError | undefined {
    if (kind === 'BUSY') {
      return this.busyError(pid);
    }
    if (kind === 'GONE' && this.seen.has(pid)) {
      return new CallboxError(
        'PROCESS_GONE',
        `Process ${pid} has ended or replaced itself with a program, and takes no more calls. Use another, or createProcess.`,
      );
    }
    if (kind === 'GONE') {
      return new CallboxError(
        'NOT_FOUND',
        `There is no controlled process ${pid}. Use a pid from fork or createProcess.`,
      );
    }
    return kind === 'FULL'
      ? limitExceeded('The sandbox has too many controlled processes.')
      : undefined;
  }

  /** Records a step that the helper has made. */
  track(prepared: PreparedCall, outcome: Outcome, binding: Binding): Call {
    const answer = outcome.ending ? undefined : this.answerOf(prepared, outcome);
    const call = this.history.begin(outcome.pid, prepared, binding.name);
    if (answer) {
      this.finish(call, answer, binding);
    } else {
      this.finishLater(call, this.follow(call, prepared, outcome), binding);
    }
    return call;
  }

  /** Starts a library function that takes several calls. */
  perform(prepared: PreparedCall, procedure: Procedure, pid: number, binding: Binding): Call {
    const call = this.history.begin(pid, prepared, binding.name);
    this.finishLater(call, procedure(this.kernelFor(call)), binding);
    return call;
  }

  private answerOf(prepared: PreparedCall, { kind, pid, result, outputs }: Outcome): Answer {
    if (kind === 'ENDED' && result >= 0n) {
      return { ...ENDED, fields: { endedWith: waitStatus.decode(result, this.target.abi) } };
    }
    if (kind !== 'RETURNED') {
      return kind === 'REPLACED' ? { ...ENDED, state: kind } : ENDED;
    }
    if (prepared.definition.effect === 'forks' && result > 0n) {
      this.adopt(Number(result));
    }
    return prepared.conclude(pid, result, outputs);
  }

  private async follow(call: Call, prepared: PreparedCall, outcome: Outcome): Promise<Answer> {
    if (!outcome.ending) {
      return this.answerOf(prepared, outcome);
    }

    let isOver = false;
    const ending = outcome.ending.finally(() => (isOver = true));
    ending.catch(() => undefined);

    const deadline = Date.now() + LONGEST_RUN_MS;
    let isAsleep = outcome.kind === 'ASLEEP';
    while (!isAsleep && !isOver && Date.now() < deadline) {
      isAsleep = (await this.channel.settle()).get(outcome.pid) ?? false;
    }
    if (!isOver) {
      call.fallAsleep();
    }
    return this.answerOf(prepared, await ending);
  }

  private finish(call: Call, answer: Answer, binding: Binding): void {
    binding.bind(answer);
    call.finish(answer);
    this.history.end(call);
    if (call.isAsleep) {
      this.events.emit('finished', call);
    }
  }

  private finishLater(call: Call, answer: Promise<Answer>, binding: Binding): void {
    this.history.follow(call);
    answer.then(
      (settled) => this.finish(call, settled, binding),
      (error: Error) => {
        // Destroying a sandbox kills its processes, which is an ending like any other.
        if (error instanceof CallboxError && isEnding(error)) {
          this.finish(call, ENDED, binding);
        } else {
          call.fail(error);
          this.history.end(call);
        }
      },
    );
  }

  private kernelFor(call: Call): Kernel {
    let isFirst = true;
    const make = async (definition: CallDefinition, args: object, pid: bigint): Promise<Answer> => {
      const prepared = new PreparedCall(definition, args, this.target, this.names);
      const { plan } = prepared;
      if (typeof plan === 'function') {
        return plan({
          call: (inner, given, other) => make(inner as CallDefinition, given, other ?? pid),
        });
      }

      const order = { call: prepared, step: plan, process: pid, stopOnError: false };
      const [outcome] = await this.channel.run([order], 0);
      const refusal = this.refusalOf(outcome);
      // A process that is gone halfway through has ended during the call.
      if (refusal && (isFirst || outcome.kind !== 'GONE')) {
        throw refusal;
      }
      isFirst = false;
      return this.follow(call, prepared, outcome);
    };

    return {
      call: (definition, args, pid) =>
        make(definition as CallDefinition, args, pid ?? BigInt(call.pid)),
    };
  }
}
