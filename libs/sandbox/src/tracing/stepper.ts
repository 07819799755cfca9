// Where the threads of a stepped command are, and the orders that let them go on.
// sandbox-images/helper/trace/stepping.c is the other side.
import { badInput, CallboxError } from '#errors';
import { type Abi, type Variant, variantsOf } from '#syscalls';
import { FrameReader, type FrameWriter, ProtocolError } from '../helper/wire.js';
import { checkCount, COMMANDS } from '../limits.js';
import { NO_INDEX } from './rules.js';
import { type CallContext, TracedCall } from './traced-call.js';

/** The tracer follows no more, and none has more than one call. */
const MOST_THREADS = 4096;
const MOST_EVENT_BYTES = 256 << 10;
/** The objects of a call, beside its bytes. */
const CALL_BYTES = 768;

const Event = {
  STOPPED: 1,
  PASSED: 2,
  RELEASED: 3,
  RETURNED: 4,
  ABANDONED: 5,
  CUT: 6,
  TAKEN: 7,
  SETTLED: 8,
} as const;

export interface StepInput {
  readonly tid?: number | null | undefined;
  readonly fail?: string | null | undefined;
  readonly until?: readonly string[] | null | undefined;
}

export interface StepOrder {
  readonly tid: number | undefined;
  /** 0 for a call that is to be made. */
  readonly errno: number;
  readonly goals: readonly Variant[] | undefined;
}

export interface Progress {
  readonly made: readonly TracedCall[];
  readonly madeTruncated: boolean;
  readonly stopped: readonly TracedCall[];
  readonly blocked: readonly TracedCall[];
}

interface OpenCall {
  readonly entry: Buffer;
  readonly call: TracedCall;
  /** How many orders came before it. */
  readonly turn: number;
  isStopped: boolean;
}

export function orderOf({ tid, fail, until }: StepInput, abi: Abi): StepOrder {
  const errno = typeof fail === 'string' ? abi.data.errnos[fail] : 0;
  if (errno === undefined) {
    throw badInput(`There is no errno ${JSON.stringify(fail)}.`);
  }
  checkCount('until', until ?? [], COMMANDS.stepGoals);
  const goals = until?.flatMap((name, index) => {
    try {
      return variantsOf(abi, name);
    } catch (error) {
      throw error instanceof CallboxError ? error.at(`until[${index}]`) : error;
    }
  });
  return { tid: tid ?? undefined, errno, goals };
}

export class Stepper {
  /** The command's, without the time that it spent stopped, when it last settled. */
  wallMs = 0;

  /** By thread: the calls that are about to be made, or have not returned. */
  private readonly open = new Map<number, OpenCall>();
  private openBytes = 0;
  private made: TracedCall[] = [];
  private madeBytes = 0;
  private isCut = false;
  /** The call of the latest order, which comes before those that it lets return. */
  private chosen: { readonly open: OpenCall; readonly place: number } | undefined;
  private orders = 0;
  private isOrderTaken = true;
  private isSettled = false;
  private isRunningOn = false;

  /** `charge` says whether this many more bytes may be kept, and ends the command if not. */
  constructor(
    private readonly context: CallContext,
    private readonly charge: (bytes: number) => boolean,
  ) {}

  get weight(): number {
    return this.openBytes + this.madeBytes;
  }

  /** Whether the keeper has room for an order. */
  get takesOrders(): boolean {
    return this.isOrderTaken;
  }

  /** Whether the next order would follow all that the one before it did. */
  get isReady(): boolean {
    return this.isOrderTaken && (this.isSettled || (this.isRunningOn && !this.hasStopped()));
  }

  /** Whether nothing more will happen soon, unless a stopped thread is let go. */
  get awaitsOrder(): boolean {
    return this.isOrderTaken && this.isSettled && this.hasStopped();
  }

  take(event: FrameReader): void {
    if (event.size > MOST_EVENT_BYTES) {
      throw new ProtocolError('a step that is too large');
    }
    const type = event.u8();
    const tid = event.i32();
    const open = this.open.get(tid);
    this.isSettled = type === Event.SETTLED;

    if (type === Event.STOPPED || type === Event.PASSED) {
      this.noteArrival(tid, type === Event.STOPPED, event);
    } else if (type === Event.RELEASED) {
      Object.assign(open ?? {}, { isStopped: false });
    } else if (type === Event.RETURNED || type === Event.ABANDONED) {
      this.noteEnd(tid, type === Event.RETURNED ? event : undefined);
    } else if (type === Event.CUT) {
      this.isCut = true;
    } else if (type === Event.TAKEN) {
      this.isOrderTaken = true;
    } else if (type === Event.SETTLED) {
      this.wallMs = Number(event.long()) / 1e6;
    } else {
      throw new ProtocolError('an unknown event of stepping');
    }
  }

  /** Writes an order that the caller then sends. Throws if its thread is not stopped. */
  putOrder(frame: FrameWriter, { tid, errno, goals }: StepOrder): FrameWriter {
    const stopped = this.list(true);
    const open = stopped.find(({ call }) => call.tid === (tid ?? call.tid));
    if (!open && (tid !== undefined || errno !== 0)) {
      const others = stopped.slice(0, 20).map(({ call }) => call.tid);
      throw badInput(
        others.length > 0
          ? `Thread ${tid} is not stopped before a call. These are: ${others.join(', ')}.`
          : 'No thread is stopped before a call: each is blocked or running.',
      );
    }

    this.chosen = open && { open, place: this.made.length };
    this.orders++;
    this.isOrderTaken = false;
    this.isRunningOn = goals !== undefined;
    frame.u32(open?.call.tid ?? 0).u32(errno);
    frame.u32(COMMANDS.stepCalls).u8(Number(this.isRunningOn));
    for (const { number, condition } of goals ?? []) {
      frame.u32(number).u8(condition?.argument ?? NO_INDEX);
      frame.u64(condition?.mask ?? 0n).u64(condition?.value ?? 0n);
    }
    return frame;
  }

  /** The command has ended, and no call of its will return. */
  noteOver(): void {
    [...this.open.keys()].forEach((tid) => this.noteEnd(tid, undefined));
  }

  /** Each call that was made is given once. */
  collect(): Progress {
    const progress = {
      made: this.made,
      madeTruncated: this.isCut,
      stopped: this.list(true).map(({ call }) => call),
      blocked: this.list(false).map(({ call }) => call),
    };
    this.made = [];
    this.madeBytes = 0;
    this.isCut = false;
    this.chosen = undefined;
    return progress;
  }

  private hasStopped(): boolean {
    return [...this.open.values()].some(({ isStopped }) => isStopped);
  }

  /** Longest waiting first. Those of one turn raced each other, so their ids decide. */
  private list(isStopped: boolean): OpenCall[] {
    return [...this.open.values()]
      .filter((open) => open.isStopped === isStopped)
      .sort((first, second) => first.turn - second.turn || first.call.tid - second.call.tid);
  }

  private noteArrival(tid: number, isStopped: boolean, event: FrameReader): void {
    if (this.open.has(tid) || this.open.size === MOST_THREADS) {
      throw new ProtocolError('more calls than threads');
    }
    const entry = own(event);
    if (this.charge(CALL_BYTES + entry.length)) {
      const call = new TracedCall(this.context, tid, new FrameReader(entry));
      this.open.set(tid, { entry, call, turn: this.orders, isStopped });
      this.openBytes += CALL_BYTES + entry.length;
    }
  }

  private noteEnd(tid: number, returned: FrameReader | undefined): void {
    const open = this.open.get(tid);
    if (!open) {
      return;
    }
    this.open.delete(tid);
    this.openBytes -= CALL_BYTES + open.entry.length;
    if (open.isStopped) {
      return;
    }

    const bytes = CALL_BYTES + open.entry.length + (returned?.size ?? 0);
    if (this.madeBytes + bytes > COMMANDS.stepBytes || !this.charge(returned?.size ?? 0)) {
      this.isCut = true;
      return;
    }
    // A new object, since an earlier answer that lists the call as unfinished may still be on its way.
    const call = new TracedCall(this.context, tid, new FrameReader(open.entry));
    if (returned) {
      TracedCall.readReturn(call, new FrameReader(own(returned)));
    }
    const isFirst = this.chosen?.open === open && !this.isRunningOn;
    this.made.splice(isFirst ? (this.chosen?.place ?? 0) : this.made.length, 0, call);
    this.madeBytes += bytes;
  }
}

/** Not from Node's pool, where a small buffer keeps a large one alive. */
function own(event: FrameReader): Buffer {
  return Buffer.from(new Uint8Array(event.rest()).buffer);
}
