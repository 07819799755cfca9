import {
  type Abi,
  Memory,
  nameOfCall,
  outcomeOf,
  type RawCall,
  type Region,
  showCall,
} from '#syscalls';
import { FrameReader } from '../helper/wire.js';

const ARGUMENT_COUNT = 6;
const MAX_REGION_BYTES = 4200;
const PID_BYTES = 4;
/** Before the memory: a pid, a number, flags and the arguments; or a result and a flag. */
const ENTRY_BYTES = PID_BYTES + 4 + 1 + 8 * ARGUMENT_COUNT;
const RETURN_BYTES = 8 + 1;
const NOTHING = new Memory([]);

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
    private readonly abi: Abi,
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
    skipMemory(entry);
  }

  /** Reads the event of a call's entry, or passes over one whose number is not `wanted`. */
  static readEntry(
    abi: Abi,
    tid: number,
    event: FrameReader,
    wanted?: ReadonlySet<number>,
  ): TracedCall | undefined {
    if (wanted?.has(event.u32Ahead(PID_BYTES)) ?? true) {
      return new TracedCall(abi, tid, event);
    }
    event.skip(ENTRY_BYTES);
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
    return nameOfCall(this.abi, this.number);
  }

  get ret(): bigint | null {
    return outcomeOf(this.abi, this).ret;
  }

  get errno(): string | null {
    return outcomeOf(this.abi, this).errno;
  }

  get trace(): string {
    return showCall(this.abi, this) + (this.injected ? ' (INJECTED)' : '');
  }

  private readGiven(): Given {
    if (latest?.call !== this) {
      const entry = new FrameReader(this.chunk, this.registersAt);
      const registers = Array.from({ length: ARGUMENT_COUNT }, () => entry.i64());
      latest = { call: this, registers, before: readMemory(entry) };
    }
    return latest;
  }
}
