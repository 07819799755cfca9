// A sandbox's calls, as the API offers them.
import { KeyedMutex, paced } from '#async';
import { CallboxError } from '#errors';
import { type Holder, unlimited } from '#memory';
import type { PreparedCall } from '#syscalls';
import { explain } from '../explain/explain.js';
import type { FileTree } from '../files/file-tree.js';
import type { Peeker } from '../helper/peeker.js';
import { checkCount, MAX_BATCH_CALLS } from '../limits.js';
import { Batch, type BatchOptions } from './batch.js';
import type { Call } from './call.js';
import type { Dispatcher } from './dispatcher.js';
import { baselineFor, type Observation } from './observer.js';
import { type CallRequest, checkWait, planCalls } from './plan.js';
import { BatchReport, CallReport } from './report.js';

const TRACES_IN_ERROR = 100;

/** Those of the request that makes a call. */
export type CallOptions = Pick<BatchOptions, 'signal' | 'memory'>;

export class Caller {
  private readonly mutex = new KeyedMutex<number>();

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly tree: FileTree,
    private readonly peeker: Peeker,
    private readonly firstPid: number,
  ) {}

  call(
    request: CallRequest,
    observation: Observation,
    { signal, memory = unlimited() }: CallOptions = {},
  ): Promise<CallReport> {
    return this.inTurn([request], async () => {
      const batch = await this.plan(
        [request],
        { stopOnError: false, observation, signal },
        memory,
        false,
      );
      await batch.run();
      return batch.reports[0] as CallReport;
    });
  }

  /** `whole` is what to observe around the batch itself. */
  batch(
    requests: readonly CallRequest[],
    options: BatchOptions,
    whole: Observation,
  ): Promise<BatchReport> {
    checkCount('calls', requests, MAX_BATCH_CALLS);
    const { memory = unlimited() } = options;
    return this.inTurn(requests, async (onSleep) => {
      const batch = await this.plan(requests, options, memory, true);
      const baseline = await baselineFor(this.tree, whole, memory);
      try {
        await batch.run(onSleep);
      } catch (error) {
        throw error instanceof CallboxError ? withProgress(error, batch.reports) : error;
      }

      const report = new BatchReport(batch.reports, batch.roundTrips);
      await report.observe(this.tree, whole, baseline, memory);
      return report;
    });
  }

  async awaitCall(
    id: string,
    waitMs: number | null | undefined,
    observation: Observation,
    { signal, memory = unlimited() }: CallOptions = {},
  ): Promise<CallReport> {
    const call = this.dispatcher.history.find(id);
    const prepared = call.prepared as PreparedCall;
    const wait = checkWait(waitMs);
    const baseline =
      observation.changes && (call.baseline ?? (await baselineFor(this.tree, observation, memory)));

    await call.wait(wait, signal);
    if (!call.isOver) {
      await this.dispatcher.catchUp();
    }

    const report = new CallReport(call, prepared);
    if (observation.explanation && report.errno !== null) {
      report.explanation = await this.explain(call, prepared);
    }
    await report.observe(this.tree, observation, baseline, memory);
    return report;
  }

  private async plan(
    requests: readonly CallRequest[],
    options: BatchOptions,
    memory: Holder,
    isBatch: boolean,
  ): Promise<Batch> {
    const { dispatcher, tree, firstPid } = this;
    const { target, names } = dispatcher;
    const calls = await paced(
      planCalls(requests, { target, names, firstPid, memory, isBatch }),
      memory.account.tenant,
    );
    // Before any baseline is taken, since one batch may both map a file and write to it.
    tree.mayBeMapped ||= requests.some(({ definition }) => definition.mapsFiles);
    return new Batch(
      { dispatcher, tree, explain: (call, prepared) => this.explain(call, prepared) },
      calls,
      options,
      memory,
    );
  }

  private async explain(call: Call, prepared: PreparedCall): Promise<string> {
    call.explanation ??= await explain(prepared, call.answer, call.pid, this.peeker);
    return call.explanation;
  }

  /**
   * Runs `work` with the processes locked. When a step sleeps, `work` reports it, and the processes
   * that have no step left are unlocked.
   */
  private inTurn<T>(
    requests: readonly CallRequest[],
    work: (onSleep: (step: number) => void) => Promise<T>,
  ): Promise<T> {
    const { dispatcher } = this;
    const lastSteps = new Map<number, number>();
    const rebound = new Set<unknown>();
    for (const [step, { args }] of requests.entries()) {
      // No other request knows a process that this batch creates, so it needs no lock.
      const handle = args.process ?? this.firstPid;
      const pid = rebound.has(handle) ? undefined : dispatcher.names.peek(handle);
      if (pid !== undefined) {
        lastSteps.set(Number(pid), step);
      }
      rebound.add(args.as);
    }

    const pids = [...lastSteps.keys()];
    return this.mutex.withLock(pids, async (release) => {
      // A call that was just woken has to bind its name before these calls look that name up.
      if (pids.some((pid) => dispatcher.history.inFlightIn(pid)?.as)) {
        await dispatcher.catchUp();
      }
      return work((step) => lastSteps.forEach((last, pid) => last < step && release(pid)));
    });
  }
}

/** A batch that stops halfway has no results, so its error tells what was done. */
function withProgress(error: CallboxError, done: readonly CallReport[]): CallboxError {
  return error.at(`calls[${done.length}], after ${done.length} were made`, {
    completed: done.length,
    traces: done.slice(-TRACES_IN_ERROR).map(({ trace }) => trace),
  });
}
