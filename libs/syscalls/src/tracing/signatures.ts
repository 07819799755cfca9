// The kernel's calls, as the catalog describes them. A catalog entry is a C function, so it stands
// for a kernel call when it has that call's name, when its `syscall` passes its parameters on
// unchanged, or when its `kernelForms` say so.
import type { Abi } from '../abi/abi.js';
import { CALLS } from '../catalog.js';
import type { CallDefinition, Signature } from '../core/definition.js';
import type { Shown } from '../core/param.js';
import { hex } from '../core/text.js';
import { plainBits } from '../kinds/kernel-params.js';

export interface KernelCall extends Signature {
  /** Where each parameter's registers are, by its name. */
  readonly registerRanges: ReadonlyMap<string, { readonly first: number; readonly end: number }>;
}

const REGISTERS = 6;

/** Common calls outside the catalog, by how many arguments they take. Others show all six. */
const ARGUMENT_COUNTS = [
  'gettid rt_sigreturn restart_syscall inotify_init',
  'brk set_tid_address sysinfo epoll_create personality unshare setfsuid setfsgid',
  'arch_prctl set_robust_list sigaltstack clone3 capget capset pidfd_open',
  'getrandom sched_getaffinity sched_setaffinity getcpu mincore membarrier readahead',
  'rseq tee vmsplice sendmmsg sync_file_range pidfd_send_signal ptrace',
  'prctl mremap recvmmsg mount',
].map((names) => names.split(' '));

const RETURN_ADDRESSES = ['brk', 'mremap'];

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
    ...calls.filter(passesParamsOn).map((call) => as(call, call.syscall?.[0] ?? '', call.params)),
    ...calls.map((call) => as(call, call.name, call.params)),
    ...calls.flatMap((call) =>
      Object.entries(call.kernelForms?.(call.params) ?? {}).map((form) => as(call, ...form)),
    ),
  ]);
}

function undescribedCall(name: string): Signature {
  const count = ARGUMENT_COUNTS.findIndex((names) => names.includes(name));
  const length = count < 0 ? REGISTERS : count;
  const params = Array.from({ length }, (_, index) => plainBits(String(index)));
  return { name, params, ...(RETURN_ADDRESSES.includes(name) && { showReturn: hex }) };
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
