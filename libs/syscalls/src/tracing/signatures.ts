// The kernel's calls, as the catalog describes them. A catalog entry is a C function, so it stands
// for a kernel call when it has that call's name, when its `syscall` passes its parameters on
// unchanged, or when its `kernelForms` say so. decoded-only/ has the calls that no entry stands for.
import type { Abi } from '../abi/abi.js';
import { CALLS } from '../catalog.js';
import type { CallDefinition, Signature } from '../core/definition.js';
import type { Shown } from '../core/param.js';
import { hex } from '../core/text.js';
import { plainBits } from '../kinds/kernel-params.js';
import { DECODED_ONLY } from './decoded-only/index.js';

export interface KernelCall extends Signature {
  /** Where each parameter's registers are, by its name. */
  readonly registerRanges: ReadonlyMap<string, { readonly first: number; readonly end: number }>;
}

const REGISTERS = 6;

export function perAbi<T>(make: (abi: Abi) => T): (abi: Abi) => T {
  const made = new Map<Abi, T>();
  return (abi) => {
    const value = made.get(abi) ?? make(abi);
    made.set(abi, value);
    return value;
  };
}

function passesParamsOn({ syscall, params }: CallDefinition): boolean {
  return syscall?.slice(1).every((each, index) => each === params[index]?.name) ?? false;
}

/** If two entries describe the same kernel call, the later one is used. */
function describedCalls(): Map<string, Signature> {
  const calls = [...CALLS.values()];
  const as = (
    call: CallDefinition,
    name: string,
    params: readonly Shown[],
  ): [string, Signature] => [name, { ...call, name, params }];
  return new Map([
    ...DECODED_ONLY,
    ...calls.filter(passesParamsOn).map((call) => as(call, call.syscall?.[0] ?? '', call.params)),
    ...calls.map((call) => as(call, call.name, call.params)),
    ...calls.flatMap((call) =>
      Object.entries(call.kernelForms?.(call.params) ?? {}).map((form) => as(call, ...form)),
    ),
  ]);
}

function undescribedCall(name: string): Signature {
  const params = Array.from({ length: REGISTERS }, (_, index) => plainBits(String(index)));
  return { name, params };
}

function withRegisterRanges(signature: Signature): KernelCall {
  const registerRanges = new Map<string, { first: number; end: number }>();
  let first = 0;
  for (const { name, width = 1 } of signature.params) {
    registerRanges.set(name, { first, end: first + width });
    first += width;
  }
  return { ...signature, registerRanges };
}

/** Every call of an architecture, by number. */
export const kernelCalls = perAbi((abi): ReadonlyMap<number, KernelCall> => {
  const described = describedCalls();
  return new Map(
    Object.entries(abi.data.syscalls).map(([name, number]) => [
      number,
      withRegisterRanges(described.get(name) ?? undescribedCall(name)),
    ]),
  );
});

export function kernelCall(abi: Abi, number: number): KernelCall {
  return (
    kernelCalls(abi).get(number) ??
    withRegisterRanges(undescribedCall(`syscall_${hex(BigInt(number))}`))
  );
}
