// Running the calls of one request, a single call being a batch of one.
//
// As many calls as possible go to the helper as one run, which is usually all of them. The batch
// pauses, and goes on with another run, only where the server has to act in between: a call sleeps,
// a failure is to be explained, the files are to be seen after each call, or a library function
// needs a decision.
import { paced, type Steps } from '#async';
import { CallboxError, limitExceeded } from '#errors';
import { type Holder, Reservation, Subtotal, temporarily } from '#memory';
import { type Answer, Forward, PreparedCall } from '#syscalls';
import { type Baseline, type FileTree, weightOfBaseline } from '../files/file-tree.js';
import { MAX_RUN_REPLY_BYTES } from '../helper/connection.js';
import type { Order, Outcome } from '../helper/steps.js';
import { MAX_BATCH_ENTRIES, MAX_BATCH_RESULT_BYTES } from '../limits.js';
import type { Call } from './call.js';
import type { Binding, Dispatcher } from './dispatcher.js';
import { baselineFor, looksAtFiles, type Observation } from './observer.js';
import type { PlannedCall } from './plan.js';
import { CallReport } from './report.js';
import { mostOutputOf, weightInFlight } from './weight.js';

/** The most that one run may send, since the helper buffers it in the sandbox's memory. */
const RUN_BYTES = 4 << 20;

/** A blocked call this small needs no room, so that a full sandbox can still be told to wake others. */
const SMALL_CALL_BYTES = 16 << 10;

const UNNAMED: Binding = { name: undefined, bind: () => undefined };

export interface BatchTools {
  readonly dispatcher: Dispatcher;
  readonly tree: FileTree;
  readonly explain: (call: Call, prepared: PreparedCall) => Promise<string>;
}

export interface BatchOptions {
  readonly stopOnError: boolean;
  /** What to observe for each call. */
  readonly observation: Observation;
  /** When it aborts, the batch stops at its next pause. */
  readonly signal?: AbortSignal | undefined;
  /** Pays for the encoded calls, and for all that they bring back. */
  readonly memory?: Holder | undefined;
}

function frameBytesOf({ encoder }: PreparedCall): number {
  return encoder.inputSize + 17 * encoder.patches.length;
}

function pidOf({ process }: PlannedCall): number | undefined {
  const pid = process instanceof Forward ? process.value : process;
  return pid === undefined ? undefined : Number(pid);
}

/**
 * The first name that a call uses whose binding call, before step `start`, has not yet returned.
 */
function unboundName({ process, prepared }: PlannedCall, start: number): Forward | undefined {
  const { forwards } = prepared.encoder;
  return (process instanceof Forward ? [process, ...forwards] : forwards).find(
    (word) => word.value === undefined && word.step < start,
  );
}

export class Batch {
  readonly reports: CallReport[] = [];
  roundTrips = 0;

  /** After a pause, runs start short and double, so that many pauses do not resend everything. */
  private window = Infinity;
  private resultBytes = 0;
  private entries = 0;
  /** Of results that have come and are not yet charged. They are once their calls have been reported. */
  private unpaidBytes = 0;

  constructor(
    private readonly tools: BatchTools,
    private readonly calls: readonly PlannedCall[],
    private readonly options: BatchOptions,
    private readonly memory: Holder,
  ) {}

  /** `onSleep` gets the number of each step that has to be waited for. */
  async run(onSleep?: (step: number) => void): Promise<void> {
    const { tree, explain } = this.tools;
    const { observation, stopOnError, signal } = this.options;
    const { memory } = this;
    const ofBaseline = new Subtotal(memory);

    for (let next = this.calls[0]; next; next = this.calls[this.reports.length]) {
      if (this.reports.length > 0) {
        signal?.throwIfAborted();
      }
      this.checkSize();
      await this.makeReady(next);
      const baseline = observation.changes && (await baselineFor(tree, observation, ofBaseline));

      const [call, planned] = await this.start(next, baseline);
      if (!call.isOver) {
        onSleep?.(this.reports.length);
        await call.wait(planned.waitMs, signal);
        this.unpaidBytes += call.resultWeight;
      }

      const report = new CallReport(call, planned.prepared);
      this.reports.push(report);
      await memory.growWhenFree(this.unpaidBytes, signal);
      this.unpaidBytes = 0;
      if (observation.explanation && report.errno !== null) {
        report.explanation = await explain(call, planned.prepared);
      }
      if (looksAtFiles(observation)) {
        this.entries += await report.observe(tree, observation, baseline, memory);
        ofBaseline.release();
      }
      if (stopOnError && report.errno !== null) {
        return;
      }
    }
  }

  private checkSize(): void {
    if (this.resultBytes > MAX_BATCH_RESULT_BYTES || this.entries > MAX_BATCH_ENTRIES) {
      throw limitExceeded(
        `A batch may bring back ${MAX_BATCH_RESULT_BYTES} bytes and ${MAX_BATCH_ENTRIES} entries. Split it.`,
      );
    }
  }

  private isReady(planned: PlannedCall, start: number): boolean {
    const pid = pidOf(planned);
    const isBusy = pid !== undefined && this.tools.dispatcher.history.inFlightIn(pid);
    return !isBusy && !unboundName(planned, start);
  }

  /** Throws unless the first call of a run can be made. */
  private async makeReady(planned: PlannedCall): Promise<void> {
    const { dispatcher } = this.tools;
    const start = this.reports.length;

    if (!this.isReady(planned, start)) {
      // A blocked call that an earlier step woke may be about to return.
      await dispatcher.catchUp();
    }
    const unbound = unboundName(planned, start);
    if (unbound) {
      throw new CallboxError(
        'PROCESS_BUSY',
        `"${unbound.name}" is to be bound by calls[${unbound.step}], which is still blocked. Collect that with awaitCall first.`,
      );
    }
    if (!this.isReady(planned, start)) {
      throw dispatcher.busyError(pidOf(planned) ?? 0);
    }

    if (planned.prepared.encoder.isProvisional) {
      const { definition, args } = planned.request;
      planned.prepared = new PreparedCall(definition, args, dispatcher.target, dispatcher.names);
    }
  }

  /** Makes calls from `first` on. Reports all but the last of them, which it returns. */
  private async start(
    first: PlannedCall,
    baseline: Baseline | undefined,
  ): Promise<[Call, PlannedCall]> {
    const { dispatcher } = this.tools;
    const { prepared } = first;
    const orders = this.nextRun(this.reports.length);
    this.roundTrips++;

    // Any of the calls may block, and the sandbox then holds it for longer than this request lasts.
    const room = new Reservation(dispatcher.memory);
    const heaviest = orders.reduce((most, { call }) => Math.max(most, weightInFlight(call)), 0);
    const needed = (heaviest || weightInFlight(prepared)) + weightOfBaseline(baseline);
    try {
      if (needed > SMALL_CALL_BYTES) {
        await room.growWhenFree(needed, this.options.signal);
      }
      const [call, planned] =
        typeof prepared.plan === 'function'
          ? [
              dispatcher.perform(prepared, prepared.plan, pidOf(first) ?? 0, this.bindingOf(first)),
              first,
            ]
          : await this.runOrders(orders);
      if (!call.isOver) {
        dispatcher.history.keepBaseline(call, baseline);
      }
      return [call, planned];
    } finally {
      room.release();
    }
  }

  private async runOrders(orders: readonly Order[]): Promise<[Call, PlannedCall]> {
    const { dispatcher } = this.tools;
    const start = this.reports.length;
    const sent = orders.reduce((sum, { call }) => sum + frameBytesOf(call), 0);
    const mostBack = orders.reduce((sum, { call }) => sum + mostOutputOf(call), 0);
    const outcomes = await temporarily(this.memory, async (scratch) => {
      // A frame may be half empty, and a reply is held twice while its results are copied out.
      await scratch.growWhenFree(
        2 * (sent + Math.min(mostBack, MAX_RUN_REPLY_BYTES)),
        this.options.signal,
      );
      return dispatcher.channel.run(orders, start);
    });
    this.window = outcomes.length < orders.length ? outcomes.length : 2 * this.window;
    return paced(this.track(outcomes), this.memory.account.tenant);
  }

  private *track(outcomes: readonly Outcome[]): Steps<[Call, PlannedCall]> {
    const { dispatcher } = this.tools;
    const start = this.reports.length;
    let last: [Call, PlannedCall] | undefined;
    for (const [index, outcome] of outcomes.entries()) {
      if (last) {
        this.reports.push(new CallReport(last[0], last[1].prepared));
        yield;
      }
      const refusal = dispatcher.refusalOf(outcome);
      if (refusal) {
        throw refusal;
      }
      const planned = this.calls[start + index] as PlannedCall;
      last = [dispatcher.track(planned.prepared, outcome, this.bindingOf(planned)), planned];
      this.resultBytes += planned.prepared.outputBytes;
      this.unpaidBytes += last[0].resultWeight;
    }
    return last as [Call, PlannedCall];
  }

  private nextRun(start: number): Order[] {
    const { observation, stopOnError } = this.options;
    const stopsOnError = stopOnError || observation.explanation;
    const most = looksAtFiles(observation) ? 1 : this.window;
    const orders: Order[] = [];
    let bytes = 0;

    for (let planned = this.calls[start]; planned; planned = this.calls[start + orders.length]) {
      const { prepared: call, process } = planned;
      bytes += frameBytesOf(call);
      const mustStartRun =
        bytes > RUN_BYTES || call.encoder.isProvisional || !this.isReady(planned, start);
      if (typeof call.plan === 'function' || (orders.length > 0 && mustStartRun)) {
        break;
      }
      orders.push({ call, step: call.plan, process, stopOnError: stopsOnError });

      const isListUsed = call.definition.bindsEach !== undefined && planned.binds.length > 1;
      const mustEndRun =
        isListUsed || (call.isAdjusted && (stopsOnError || planned.binds.length > 0));
      if (mustEndRun || orders.length >= most) {
        break;
      }
    }
    return orders;
  }

  private bindingOf(planned: PlannedCall): Binding {
    return planned.binds.length > 0 ? this.namingOf(planned) : UNNAMED;
  }

  private namingOf({ request, prepared, binds }: PlannedCall): Binding {
    const { dispatcher } = this.tools;
    const bind = (answer: Answer): void => {
      const values = prepared.boundValues(answer);
      for (const forward of binds) {
        forward.value = values[forward.index] ?? -1n;
        dispatcher.names.bind(forward.name, forward.value);
      }
      if (request.args.as && prepared.definition.bindsEach !== undefined) {
        dispatcher.names.bindEach(request.args.as, values.slice(1));
      }
    };
    return { name: request.args.as, bind };
  }
}
