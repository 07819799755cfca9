import type { Constant, Layout } from './requirements.js';

export const ARCHITECTURES = ['x86_64', 'arm64'] as const;

export type Architecture = (typeof ARCHITECTURES)[number];

/** Where a number lies in memory. */
export interface Placement {
  readonly offset: number;
  readonly size: number;
  readonly signed: boolean;
}

/** The shape of a generated file. `layouts` is keyed by `C type` and by `C type.field`. */
export interface AbiData {
  readonly syscalls: Readonly<Record<string, number>>;
  readonly errnos: Readonly<Record<string, number>>;
  readonly constants: Readonly<Record<string, bigint>>;
  readonly layouts: Readonly<Record<string, Placement>>;
}

function found<T>(value: T | undefined, what: string): T {
  if (value === undefined) {
    throw new Error(`The ABI has no ${what}. Run "npm run generate".`);
  }
  return value;
}

/** One architecture's numbers, as its headers give them. */
export class Abi {
  private readonly errnoNames: ReadonlyMap<number, string>;

  constructor(
    readonly architecture: Architecture,
    readonly data: AbiData,
  ) {
    this.errnoNames = new Map(Object.entries(data.errnos).map(([name, value]) => [value, name]));
  }

  hasSyscall(name: string): boolean {
    return Object.hasOwn(this.data.syscalls, name);
  }

  syscall(name: string): number {
    return found(this.data.syscalls[name], `system call ${name}`);
  }

  errnoName(value: number): string | undefined {
    return this.errnoNames.get(value);
  }

  value(constant: Constant): bigint {
    return found(this.data.constants[constant.name], `constant ${constant.name}`);
  }

  /** The placement of a field, or with no field of the whole type. */
  place(layout: Layout, field?: string): Placement {
    const key = field === undefined ? layout.cType : `${layout.cType}.${field}`;
    return found(this.data.layouts[key], `layout for ${key}`);
  }

  sizeOf(layout: Layout): number {
    return this.place(layout).size;
  }

  /** The integer in a field of the struct that `bytes` starts with. */
  read(bytes: Buffer, layout: Layout, field?: string): bigint {
    const { offset, size, signed } = this.place(layout, field);
    return readInteger(bytes.subarray(offset, offset + size), signed);
  }
}

export function readInteger(bytes: Buffer, signed: boolean): bigint {
  if (bytes.length === 8) {
    return signed ? bytes.readBigInt64LE() : bytes.readBigUInt64LE();
  }
  return BigInt(signed ? bytes.readIntLE(0, bytes.length) : bytes.readUIntLE(0, bytes.length));
}

export function writeInteger(bytes: Buffer, offset: number, size: number, value: bigint): void {
  if (size === 8) {
    bytes.writeBigUInt64LE(BigInt.asUintN(64, value), offset);
  } else {
    bytes.writeUIntLE(Number(BigInt.asUintN(size * 8, value)), offset, size);
  }
}
