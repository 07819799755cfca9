// A traced call's line. Its registers and memory are a guest's, so may hold anything.
import type { Abi } from '../abi/abi.js';
import { showOpening, showResult } from '../core/line.js';
import type { Memory, View } from '../core/view.js';
import { kernelCall } from './signatures.js';

export interface RawCall {
  readonly number: number;
  readonly registers: readonly bigint[];
  readonly before: Memory;
  readonly after: Memory;
  /** The kernel's. Undefined if the call never returned. */
  readonly result: bigint | undefined;
}

const MAX_ERRNO = 4095n;

/** What a call gives when a signal interrupts it. Only tracers see these, so no header has them. */
const RESTARTS: ReadonlyMap<bigint | undefined, string> = new Map([
  [-512n, 'ERESTARTSYS (To be restarted if SA_RESTART is set)'],
  [-513n, 'ERESTARTNOINTR (To be restarted)'],
  [-514n, 'ERESTARTNOHAND (To be restarted if no handler)'],
  [-516n, 'ERESTART_RESTARTBLOCK (Interrupted by signal)'],
]);

function signed(word: bigint): bigint {
  return BigInt.asIntN(64, word);
}

function resultOf({ result }: RawCall): bigint | undefined {
  return result === undefined ? undefined : signed(result);
}

export function nameOfCall(abi: Abi, number: number): string {
  return kernelCall(abi, number).name;
}

/** Both are null for a call that never returned, or that the kernel may start again. */
export function outcomeOf(abi: Abi, call: RawCall): { ret: bigint | null; errno: string | null } {
  const result = resultOf(call);
  if (result === undefined || RESTARTS.has(result)) {
    return { ret: null, errno: null };
  }
  const errno = result < 0n && result >= -MAX_ERRNO ? abi.errnoName(Number(-result)) : undefined;
  return errno ? { ret: -1n, errno } : { ret: result, errno: null };
}

export function viewOf(abi: Abi, call: RawCall): View {
  const { registerRanges } = kernelCall(abi, call.number);
  const { ret, errno } = outcomeOf(abi, call);
  const registers = (param: string): bigint[] => {
    const { first = 0, end = 0 } = registerRanges.get(param) ?? {};
    return call.registers.slice(first, end).map(signed);
  };

  return {
    abi,
    isTraced: true,
    before: call.before,
    after: call.after,
    ret: errno === null ? (ret ?? undefined) : undefined,
    errno: errno ?? (RESTARTS.has(resultOf(call)) ? 'EINTR' : undefined),
    registers,
    register: (param) => registers(param)[0] ?? 0n,
  };
}

export function showCall(abi: Abi, call: RawCall): string {
  const signature = kernelCall(abi, call.number);
  const view = viewOf(abi, call);
  const { ret } = outcomeOf(abi, call);
  const result =
    ret === null
      ? `? ${RESTARTS.get(resultOf(call)) ?? ''}`.trimEnd()
      : showResult(signature, ret, view);
  return `${showOpening(signature, view)}) = ${result}`;
}
