// A command's trace. It is kept as the tracer wrote it, which is small, and read only when asked for.
import { CallboxError, messageOf } from '#errors';
import { type Abi, tracePlans } from '#syscalls';
import { JobRecord } from '../helper/protocol.js';
import { type FrameReader, ProtocolError } from '../helper/wire.js';
import { COMMANDS } from '../limits.js';
import { readEvents, type TraceEvent } from './events.js';
import type { Tracing } from './rules.js';
import { TracedCall } from './traced-call.js';

/** The tracer checks its limit between events, and one may list thousands of descriptors. */
const MOST_BYTES = COMMANDS.traceBytes + COMMANDS.findingBytes + (20 << 20);
const CHUNK_BYTES = 128;

export interface FaultReport {
  readonly matched: number;
  readonly injected: number;
}

export class Trace {
  weight = 0;
  /** `rule` is an index in the command's `deny`. */
  denied: { readonly rule: number; readonly call: TracedCall } | undefined;

  private readonly chunks: Buffer[] = [];
  /** The sandbox had no room for a chunk, and later ones make no sense without it. */
  private hasDroppedChunk = false;
  private reports: FaultReport[] = [];
  /** The parsed events are many times the size of the chunks, so they are held weakly. */
  private parsed: WeakRef<readonly TraceEvent[]> | undefined;

  constructor(
    private readonly abi: Abi,
    private readonly makeRoom: (bytes: number) => boolean,
  ) {}

  take(type: number, fields: FrameReader): void {
    if (type === JobRecord.TRACE && this.weight + fields.size <= MOST_BYTES) {
      this.keep(fields.rest());
    } else if (type === JobRecord.DENIED) {
      this.denied = { rule: fields.u32(), call: new TracedCall(this.abi, fields.i32(), fields) };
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

  /** Only once the command has ended. */
  events(): readonly TraceEvent[] {
    const events = this.parsed?.deref() ?? this.read();
    this.parsed = new WeakRef(events);
    return events;
  }

  /** The same with only the calls that findings need, which is far quicker to read. */
  essentialEvents(): readonly TraceEvent[] {
    const plans = tracePlans(this.abi).filter(({ isEssential }) => isEssential);
    return this.read(new Set(plans.map(({ number }) => number)));
  }

  isCut(): boolean {
    return this.events().some(({ kind }) => kind === 'cut');
  }

  /** In the order in which they began. A call that was denied is there even without a trace. */
  calls(): TracedCall[] {
    const calls = this.events().flatMap((event) =>
      event.kind === 'entered' && event.call.isListed ? event.call : [],
    );
    // Hide the failed execs with which callbox searches PATH for the program.
    const shown = calls.filter(({ origin, errno }) => origin !== 'CALLBOX' || errno === null);
    const isDenialMissing = this.denied && (calls.length === 0 || this.isCut());
    return isDenialMissing && this.denied ? [...shown, this.denied.call] : shown;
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
      this.chunks.push(Buffer.from(chunk));
    }
  }

  private read(wanted?: ReadonlySet<number>): TraceEvent[] {
    try {
      const events = readEvents(this.chunks, this.abi, wanted);
      return this.hasDroppedChunk ? [...events, { kind: 'cut', isFinal: true }] : events;
    } catch (error) {
      throw new CallboxError(
        'SANDBOX_LOST',
        `The trace is lost: its helper sent ${messageOf(error)}.`,
      );
    }
  }
}
