// The call that a thread is in, as the kernel shows it. It is the same for a controlled process and
// for a program, traced or not.
import { type Abi, pollFd } from '#syscalls';
import type { Peeker } from '../helper/peeker.js';
import { bigintIn } from './proc.js';

/** The calls that sleep on the descriptor that is their first argument. */
const WAITS_ON_DESCRIPTOR =
  /^(p?(read|write)(v2?|64)?|(recv|send)(from|to|m?msg)|accept4?|connect|fcntl|flock|ioctl|epoll_p?wait2?|mq_timed(send|receive))$/;

const MAX_POLLED = 1024;

export interface KernelCall {
  readonly pid: number;
  readonly tid: number;
  readonly name: string;
  /** An argument's register. */
  readonly word: (index: number) => bigint;
  /** An argument that is an int. */
  readonly int: (index: number) => number;
}

function nameOf(number: number, { data: { syscalls } }: Abi): string | undefined {
  return Object.keys(syscalls).find((name) => syscalls[name] === number);
}

/** Undefined if the thread is running, or is in no call. */
export async function readKernelCall(
  peeker: Peeker,
  pid: number,
  tid: number,
): Promise<KernelCall | undefined> {
  const text = (await peeker.file(`/proc/${pid}/task/${tid}/syscall`)) ?? '';
  const [number = '', ...registers] = text.split(' ', 7);
  const name = nameOf(parseInt(number, 10), peeker.abi);
  const word = (index: number): bigint => BigInt.asUintN(64, bigintIn(registers[index]));
  const int = (index: number): number => Number(BigInt.asIntN(32, word(index)));
  return name === undefined ? undefined : { pid, tid, name, word, int };
}

export function descriptorWaitedOn({ name, int }: KernelCall): number | undefined {
  return WAITS_ON_DESCRIPTOR.test(name) ? int(0) : undefined;
}

function upTo(count: number): number[] {
  return Array.from({ length: Math.min(count, MAX_POLLED) }, (_, index) => index);
}

async function polled(peeker: Peeker, { tid, word, int }: KernelCall): Promise<number[]> {
  const size = peeker.abi.sizeOf(pollFd.layout);
  const bytes = (await peeker.memory(tid, word(0), size * upTo(int(1)).length)) ?? Buffer.alloc(0);
  return upTo(Math.floor(bytes.length / size))
    .map((index) => Number(peeker.abi.read(bytes.subarray(index * size), pollFd.layout, 'fd')))
    .filter((fd) => fd >= 0);
}

async function selected(peeker: Peeker, { tid, word, int }: KernelCall): Promise<number[]> {
  const sets = await Promise.all(
    [1, 2, 3].map((index) => peeker.memory(tid, word(index), MAX_POLLED / 8)),
  );
  return upTo(int(0)).filter((fd) => sets.some((set) => ((set?.[fd >> 3] ?? 0) >> (fd & 7)) & 1));
}

/** Also for poll and select, which keep theirs in memory. */
export async function descriptorsWaitedOn(peeker: Peeker, call: KernelCall): Promise<number[]> {
  if (/^p?poll$/.test(call.name)) {
    return [...new Set(await polled(peeker, call))];
  }
  if (/^(select|pselect6)$/.test(call.name)) {
    return selected(peeker, call);
  }
  const fd = descriptorWaitedOn(call);
  return fd === undefined ? [] : [fd];
}
