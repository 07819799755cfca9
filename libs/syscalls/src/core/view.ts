// A call as a tracer would see it: registers, and memory before and after. Traces and results are
// read from this alone, never from what the client sent.
import type { Abi } from '../abi/abi.js';

export interface Region {
  readonly address: bigint;
  readonly bytes: Buffer;
}

/** The parts of a process's memory that we hold a copy of. Regions may overlap. */
export class Memory {
  constructor(readonly regions: readonly Region[]) {}

  /** All that is known from `address` on. */
  from(address: bigint): Buffer | undefined {
    let longest: Buffer | undefined;
    for (const region of this.regions) {
      const offset = address - region.address;
      if (offset >= 0n && offset < region.bytes.length - (longest?.length ?? 0)) {
        longest = region.bytes.subarray(Number(offset));
      }
    }
    return longest;
  }

  /** As many of `size` bytes as are known: a tracer copies only the start of what is long. */
  upTo(address: bigint, size: number | bigint): Buffer | undefined {
    return size > 0 ? this.from(address)?.subarray(0, Number(size)) : this.read(address, size);
  }

  /** Exactly `size` bytes, or nothing. */
  read(address: bigint, size: number | bigint): Buffer | undefined {
    const bytes = this.from(address) ?? (address === 0n ? undefined : Buffer.alloc(0));
    return bytes && size >= 0 && size <= bytes.length ? bytes.subarray(0, Number(size)) : undefined;
  }

  string(address: bigint): Buffer | undefined {
    const bytes = this.from(address);
    const end = bytes?.indexOf(0) ?? -1;
    return end < 0 ? undefined : bytes?.subarray(0, end);
  }
}

export interface View {
  readonly abi: Abi;
  /** The address of the RECORD handler, in a controlled process. */
  readonly signalHandler?: bigint;
  /** A program made the call, so its memory was not laid out by the encoder. */
  readonly isTraced?: boolean;
  readonly before: Memory;
  /** What the call wrote. Empty until it has returned. */
  readonly after: Memory;
  /** Undefined unless the call returned with success. */
  readonly ret: bigint | undefined;
  readonly errno: string | undefined;
  /** The registers of a parameter, by its name. */
  readonly registers: (param: string) => readonly bigint[];
  /** The first of them. */
  readonly register: (param: string) => bigint;
}
