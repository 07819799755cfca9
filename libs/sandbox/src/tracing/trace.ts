// A command's trace. It is kept as the tracer wrote it, which is small, and read only when asked for.
import { atOnce, paced, type Steps } from '#async';
import { CallboxError, messageOf } from '#errors';
import { type Holder, temporarily, unlimited } from '#memory';
import { type Abi, tracePlans } from '#syscalls';
import { JobRecord } from '../helper/protocol.js';
import { FrameReader, ProtocolError } from '../helper/wire.js';
import { COMMANDS } from '../limits.js';
import { readEvents, type TraceEvent } from './events.js';
import type { Tracing } from './rules.js';
import { SourceTable } from './sources.js';
import { type CallContext, TracedCall } from './traced-call.js';

/** The tracer checks its limit between events, and one may list thousands of descriptors. */
const MOST_BYTES = COMMANDS.traceBytes + COMMANDS.findingBytes + (20 << 20);
const CHUNK_BYTES = 256;
const EVENTS_IN_STEP = 1024;

export interface FaultReport {
  readonly matched: number;
  readonly injected: number;
}

export class Trace implements CallContext {
  weight = 0;
  readonly sources = new SourceTable();
  /** `rule` is an index in the command's `deny`. */
  denied: { readonly rule: number; readonly call: TracedCall } | undefined;

  private readonly chunks: Buffer[] = [];
  /** The sandbox had no room for a chunk, and later ones make no sense without it. */
  private hasDroppedChunk = false;
  private reports: FaultReport[] = [];
  /** The calls are many times the size of the chunks, so they are held weakly. */
  private listed: WeakRef<readonly TracedCall[]> | undefined;
  /** Known once any of the events have been read. */
  private hasCut: boolean | undefined;

  constructor(
    readonly abi: Abi,
    private readonly makeRoom: (bytes: number) => boolean,
  ) {}

  take(type: number, fields: FrameReader): void {
    if (type === JobRecord.TRACE && this.weight + fields.size <= MOST_BYTES) {
      this.keep(fields.rest());
    } else if (type === JobRecord.PROGRAM) {
      this.sources.takeProgram(fields);
    } else if (type === JobRecord.DENIED) {
      const own = new FrameReader(Buffer.from(fields.rest()));
      this.denied = { rule: own.u32(), call: new TracedCall(this, own.i32(), own) };
    } else if (
      type === JobRecord.FAULTS &&
      fields.size <= 8 * (COMMANDS.denied + COMMANDS.faults)
    ) {
      for (this.reports = []; !fields.isDone;) {
        this.reports.push({ matched: fields.u32(), injected: fields.u32() });
      }
    } else {
      throw new ProtocolError('a record that is unknown, or beyond its limit');
    }
  }

  /** Only once the command has ended. With `wanted`, it has only the calls with those numbers. */
  *events(memory: Holder, wanted?: ReadonlySet<number>): Steps<readonly TraceEvent[]> {
    try {
      const events = yield* readEvents(this.chunks, this, memory, wanted);
      if (this.hasDroppedChunk) {
        events.push({ kind: 'cut', isFinal: true });
      }
      this.hasCut ??= events.some(({ kind }) => kind === 'cut');
      return events;
    } catch (error) {
      throw error instanceof CallboxError
        ? error
        : new CallboxError(
            'SANDBOX_LOST',
            `The trace is lost: its helper sent ${messageOf(error)}.`,
          );
    }
  }

  /** The same with only the calls that findings need, which is far quicker to read. */
  essentialEvents(memory: Holder): Steps<readonly TraceEvent[]> {
    const plans = tracePlans(this.abi).filter(({ isEssential }) => isEssential);
    return this.events(memory, new Set(plans.map(({ number }) => number)));
  }

  isCut(): boolean {
    return atOnce(this.findCut(unlimited()));
  }

  readIsCut(memory: Holder): Promise<boolean> {
    return temporarily(memory, (scratch) => paced(this.findCut(scratch), memory.account.tenant));
  }

  /** In the order in which they began. A call that was denied is there even without a trace. */
  calls(): readonly TracedCall[] {
    const calls = this.listed?.deref() ?? atOnce(this.listCalls(unlimited()));
    this.listed = new WeakRef(calls);
    return calls;
  }

  readCalls(memory: Holder): Promise<TracedCall[]> {
    return paced(this.listCalls(memory), memory.account.tenant);
  }

  /** One for each of the command's faults. */
  faultReports(tracing: Tracing | undefined): FaultReport[] {
    const all = tracing?.rules.map(
      (_, index) => this.reports[index] ?? { matched: 0, injected: 0 },
    );
    return all?.slice(tracing?.denied.length) ?? [];
  }

  private keep(chunk: Buffer): void {
    const weight = CHUNK_BYTES + chunk.length;
    this.hasDroppedChunk ||= !this.makeRoom(weight);
    if (!this.hasDroppedChunk) {
      this.weight += weight;
      // Not from Node's pool, where a small buffer keeps a large one alive.
      this.chunks.push(Buffer.from(new Uint8Array(chunk).buffer));
    }
  }

  private *findCut(memory: Holder): Steps<boolean> {
    if (this.hasCut === undefined) {
      yield* this.events(memory, new Set());
    }
    return this.hasCut === true;
  }

  private *listCalls(memory: Holder): Steps<TracedCall[]> {
    const shown: TracedCall[] = [];
    let hasListed = false;
    let count = 0;
    for (const event of yield* this.events(memory)) {
      if (event.kind === 'entered' && event.call.isListed) {
        hasListed = true;
        // Hide the failed execs with which callbox searches PATH for the program.
        if (event.call.origin !== 'CALLBOX' || event.call.errno === null) {
          shown.push(event.call);
        }
      }
      if (++count % EVENTS_IN_STEP === 0) {
        yield;
      }
    }
    if (this.denied && (!hasListed || this.hasCut)) {
      shown.push(this.denied.call);
    }
    return shown;
  }
}
