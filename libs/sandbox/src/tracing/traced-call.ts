import {
  type Abi,
  Memory,
  nameOfCall,
  outcomeOf,
  type RawCall,
  type Region,
  showCall,
} from '#syscalls';
import { FrameReader, ProtocolError } from '../helper/wire.js';
import { SOURCES } from '../limits.js';
import type { Callers, SourceLocation, SourceTable } from './sources.js';

const ARGUMENT_COUNT = 6;
const MAX_REGION_BYTES = 4200;
const PID_BYTES = 4;
/** Before the callers and the memory: a pid, a number, flags and the arguments; or a result and a flag. */
const ENTRY_BYTES = PID_BYTES + 4 + 1 + 8 * ARGUMENT_COUNT;
const RETURN_BYTES = 8 + 1;
const NOTHING = new Memory([]);
const NO_CALLERS: Callers = { program: 0, addresses: [] };

const Flag = { BY_CALLBOX: 1, BY_SHELL: 2, BY_LOADER: 4, UNLISTED: 8, BY_TOOL: 16 } as const;

/** Whose code made a call. Faults and `deny` apply to the program's alone. */
export type CallOrigin = 'CALLBOX' | 'SHELL' | 'LOADER' | 'TOOL' | 'PROGRAM';

export function originOf(flags: number): CallOrigin {
  if (flags & Flag.BY_CALLBOX) {
    return 'CALLBOX';
  }
  if (flags & Flag.BY_TOOL) {
    return 'TOOL';
  }
  return flags & Flag.BY_SHELL ? 'SHELL' : flags & Flag.BY_LOADER ? 'LOADER' : 'PROGRAM';
}

function readMemory(reader: FrameReader): Memory {
  const regions: Region[] = [];
  for (let address = reader.u64(); address !== 0n; address = reader.u64()) {
    regions.push({ address, bytes: reader.bytes(MAX_REGION_BYTES) });
  }
  return regions.length > 0 ? new Memory(regions) : NOTHING;
}

function skipMemory(reader: FrameReader): void {
  while (reader.long() !== 0) {
    reader.skip(reader.count(MAX_REGION_BYTES));
  }
}

function readCallers(reader: FrameReader): Callers {
  const program = reader.u8();
  if (program === 0) {
    return NO_CALLERS;
  }
  const addresses: number[] = [];
  for (let address = reader.u32(); address !== 0; address = reader.u32()) {
    if (addresses.push(address) > SOURCES.callers) {
      throw new ProtocolError('too many callers');
    }
  }
  return { program, addresses };
}

/** What the calls of one command share. */
export interface CallContext {
  readonly abi: Abi;
  readonly sources: SourceTable;
}

type Given = Pick<RawCall, 'registers' | 'before'>;

/**
 * The arguments that were decoded last. A line reads them many times, but if every call kept its own,
 * a trace would take several times the memory once its lines had been read.
 */
let latest: (Given & { readonly call: TracedCall }) | undefined;

/** One call of a traced program. Its arguments are decoded, and its line made, only if someone reads them. */
export class TracedCall implements RawCall {
  readonly pid: number;
  readonly number: number;
  readonly origin: CallOrigin;
  /** False for a call that is kept only for findings: there is no trace, or it was cut. */
  readonly isListed: boolean;
  after = NOTHING;
  result: bigint | undefined;
  injected = false;

  private readonly chunk: Buffer;
  private readonly registersAt: number;

  constructor(
    private readonly context: CallContext,
    readonly tid: number,
    entry: FrameReader,
  ) {
    this.pid = entry.i32();
    this.number = entry.u32();
    const flags = entry.u8();
    this.origin = originOf(flags);
    this.isListed = !(flags & Flag.UNLISTED);
    this.chunk = entry.buffer;
    this.registersAt = entry.offset;
    entry.skip(8 * ARGUMENT_COUNT);
    readCallers(entry);
    skipMemory(entry);
  }

  /** Reads the event of a call's entry, or passes over one whose number is not `wanted`. */
  static readEntry(
    context: CallContext,
    tid: number,
    event: FrameReader,
    wanted?: ReadonlySet<number>,
  ): TracedCall | undefined {
    if (wanted?.has(event.u32Ahead(PID_BYTES)) ?? true) {
      return new TracedCall(context, tid, event);
    }
    event.skip(ENTRY_BYTES);
    readCallers(event);
    skipMemory(event);
    return undefined;
  }

  /** Reads the event of a call's return, or passes over one that belongs to no known call. */
  static readReturn(call: TracedCall | undefined, event: FrameReader): void {
    if (call) {
      call.result = event.i64();
      call.injected = event.u8() !== 0;
      call.after = readMemory(event);
    } else {
      event.skip(RETURN_BYTES);
      skipMemory(event);
    }
  }

  get registers(): readonly bigint[] {
    return this.readGiven().registers;
  }

  get before(): Memory {
    return this.readGiven().before;
  }

  get call(): string {
    return nameOfCall(this.context.abi, this.number);
  }

  get ret(): bigint | null {
    return outcomeOf(this.context.abi, this).ret;
  }

  get errno(): string | null {
    return outcomeOf(this.context.abi, this).errno;
  }

  get trace(): string {
    return showCall(this.context.abi, this) + (this.injected ? ' (INJECTED)' : '');
  }

  get callers(): Callers {
    return readCallers(new FrameReader(this.chunk, this.registersAt + 8 * ARGUMENT_COUNT));
  }

  /** Null until its command has been asked to `locate` it. */
  get source(): SourceLocation | null {
    return this.context.sources.sourceOf(this.callers);
  }

  private readGiven(): Given {
    if (latest?.call !== this) {
      const entry = new FrameReader(this.chunk, this.registersAt);
      const registers = Array.from({ length: ARGUMENT_COUNT }, () => entry.i64());
      readCallers(entry);
      latest = { call: this, registers, before: readMemory(entry) };
    }
    return latest;
  }
}
