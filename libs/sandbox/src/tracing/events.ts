// Reading a tracer's events. sandbox-images/helper/trace/trace.c writes them.
import type { Steps } from '#async';
import type { Holder } from '#memory';
import { type WaitStatus, waitStatus } from '#syscalls';
import { FrameReader, ProtocolError } from '../helper/wire.js';
import { type CallContext, type CallOrigin, originOf, TracedCall } from './traced-call.js';

const MAX_TARGET_BYTES = 4096;
/** A call has two events. Beside them it has an object, a result and the memory that it wrote. */
const EVENT_BYTES = 192;
const DESCRIPTOR_BYTES = 96;
const REGION_BYTES = 256;

const Event = {
  ENTER: 1,
  LEAVE: 2,
  FORKED: 3,
  EXECED: 4,
  EXITING: 5,
  UNREAPED: 6,
  SURVIVOR: 7,
  CUT: 8,
} as const;

/** What /proc calls each descriptor above 2, as a latin1 string. */
export type HeldDescriptors = ReadonlyMap<number, string>;

export type TraceEvent =
  /**
   * Each call has both events, unless it never returned. Its result is already set in the first.
   */
  | { readonly kind: 'entered' | 'returned'; readonly call: TracedCall }
  /** The child is a thread if its pid is its parent's. */
  | {
      readonly kind: 'forked';
      readonly parentTid: number;
      readonly parentPid: number;
      readonly tid: number;
      readonly pid: number;
    }
  /** `origin` is that of the code that made the exec. */
  | {
      readonly kind: 'execed';
      readonly pid: number;
      readonly origin: CallOrigin;
      readonly descriptors: HeldDescriptors;
    }
  | {
      readonly kind: 'exiting';
      readonly pid: number;
      readonly status: WaitStatus;
      readonly origin: CallOrigin;
      readonly descriptors: HeldDescriptors;
    }
  /** It ended, and its parent never waited for it; or it outlived the command. */
  | { readonly kind: 'unreaped' | 'survivor'; readonly pid: number }
  /**
   * The trace reached a limit. After the first cut it holds only the events that findings need, and
   * after the final cut nothing.
   */
  | { readonly kind: 'cut'; readonly isFinal: boolean };

function readDescriptors(reader: FrameReader): HeldDescriptors {
  const descriptors = new Map<number, string>();
  for (let fd = reader.i32(); fd !== 0; fd = reader.i32()) {
    descriptors.set(fd, reader.latin1(MAX_TARGET_BYTES));
  }
  return descriptors;
}

class EventReader {
  /** By thread. */
  private readonly inFlight = new Map<number, TracedCall | undefined>();

  constructor(
    private readonly context: CallContext,
    private readonly wanted: ReadonlySet<number> | undefined,
  ) {}

  next(reader: FrameReader): TraceEvent | undefined {
    const type = reader.u8();
    const id = reader.i32();

    switch (type) {
      case Event.ENTER: {
        const call = TracedCall.readEntry(this.context, id, reader, this.wanted);
        this.inFlight.set(id, call);
        return call && { kind: 'entered', call };
      }
      case Event.LEAVE: {
        const call = this.inFlight.get(id);
        this.inFlight.set(id, undefined);
        TracedCall.readReturn(call, reader);
        return call && { kind: 'returned', call };
      }
      case Event.FORKED:
        return {
          kind: 'forked',
          parentTid: id,
          parentPid: reader.i32(),
          tid: reader.i32(),
          pid: reader.i32(),
        };
      case Event.EXECED:
        this.handOver(reader.i32(), id);
        return {
          kind: 'execed',
          pid: id,
          origin: originOf(reader.u8()),
          descriptors: readDescriptors(reader),
        };
      case Event.EXITING: {
        const status = waitStatus.decode(BigInt(reader.u32()), this.context.abi);
        return {
          kind: 'exiting',
          pid: id,
          status,
          origin: originOf(reader.u8()),
          descriptors: readDescriptors(reader),
        };
      }
      case Event.UNREAPED:
        return { kind: 'unreaped', pid: id };
      case Event.SURVIVOR:
        return { kind: 'survivor', pid: id };
      case Event.CUT:
        return { kind: 'cut', isFinal: id > 1 };
      default:
        throw new ProtocolError('an unknown event in a trace');
    }
  }

  /** A thread that execs returns from that call under its process's id. */
  private handOver(formerTid: number, pid: number): void {
    const call = this.inFlight.get(formerTid);
    this.inFlight.delete(formerTid);
    if (call) {
      this.inFlight.set(pid, call);
    }
  }
}

function weightOf(event: TraceEvent): number {
  if (event.kind === 'returned') {
    return EVENT_BYTES + REGION_BYTES * event.call.after.regions.length;
  }
  let weight = EVENT_BYTES;
  if ('descriptors' in event) {
    weight += EVENT_BYTES;
    event.descriptors.forEach(({ length }) => (weight += DESCRIPTOR_BYTES + length));
  }
  return weight;
}

/** With `wanted`, it has only the calls with those numbers. Throws for a chunk that is malformed. */
export function* readEvents(
  chunks: readonly Buffer[],
  context: CallContext,
  memory: Holder,
  wanted?: ReadonlySet<number>,
): Steps<TraceEvent[]> {
  const reader = new EventReader(context, wanted);
  const events: TraceEvent[] = [];
  for (const chunk of chunks) {
    let weight = 0;
    for (const fields = new FrameReader(chunk); !fields.isDone;) {
      const event = reader.next(fields);
      if (event) {
        events.push(event);
        weight += weightOf(event);
      }
    }
    memory.grow(weight);
    yield;
  }
  return events;
}
