import type { Abi } from '../abi/abi.js';
import { hex } from '../core/text.js';
import type { Memory } from '../core/view.js';

export interface RawCall {
  readonly number: number;
  readonly registers: readonly bigint[];
  readonly before: Memory;
  readonly after: Memory;
  /** The kernel's. Undefined if the call never returned. */
  readonly result: bigint | undefined;
}

export function nameOfCall(abi: Abi, number: number): string {
  const found = Object.entries(abi.data.syscalls).find(([, each]) => each === number);
  return found?.[0] ?? `syscall_${hex(BigInt(number))}`;
}

export function outcomeOf(abi: Abi, call: RawCall): { ret: bigint | null; errno: string | null } {
  const errno = abi.errnoName(-Number(call.result));
  return errno ? { ret: -1n, errno } : { ret: call.result ?? null, errno: null };
}

export function showCall(abi: Abi, call: RawCall): string {
  return `${nameOfCall(abi, call.number)}(${call.registers.map(hex).join(', ')}) = ${call.result ?? '?'}`;
}
