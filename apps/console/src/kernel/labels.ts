// The server knows a bound name only as a number. To write "child" on a process and "p.0" on a
// descriptor, the console notes what appeared under that number when the name was bound.
import type { Descriptor, Facts, Process } from './facts.js';

export type Labels = Readonly<Record<string, string>>;

export interface Binding {
  readonly call: string;
  readonly name: string;
  /** Of the process that made the call. */
  readonly pid: number;
}

/** It stays the same through a fork, and changes when the number is used for another file. */
function keyOf({ fd, inode }: Descriptor): string {
  return `fd ${fd} ${inode}`;
}

export function labelOfDescriptor(labels: Labels, descriptor: Descriptor): string | undefined {
  return labels[keyOf(descriptor)];
}

export function labelOfProcess(labels: Labels, { pid }: Process): string | undefined {
  return labels[`pid ${pid}`];
}

function descriptorsOf({ processes }: Facts, pid: number): readonly Descriptor[] {
  return processes.find((process) => process.pid === pid)?.descriptors ?? [];
}

export function addLabels(labels: Labels, binding: Binding, before: Facts, after: Facts): Labels {
  const bound = after.names.filter(({ name }) => name.replace(/\.\d+$/, '') === binding.name);
  const known = new Set(descriptorsOf(before, binding.pid).map(keyOf));
  const opened = descriptorsOf(after, binding.pid).filter((each) => !known.has(keyOf(each)));

  // A name that is bound again no longer stands for what it did.
  const kept = Object.entries(labels).filter(([, old]) => !bound.some(({ name }) => name === old));
  const added = bound.flatMap(({ name, value }): [string, string][] =>
    /fork|spawn|createProcess/.test(binding.call)
      ? [[`pid ${value}`, name]]
      : opened.filter(({ fd }) => fd === value).map((descriptor) => [keyOf(descriptor), name]),
  );
  return Object.fromEntries([...kept, ...added]);
}
