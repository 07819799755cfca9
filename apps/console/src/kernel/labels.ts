// What the page has learnt from calls, and the kernel's tables do not say. The server knows a bound
// name only as a number. To write "child" on a process and "p.0" on a descriptor, the console notes what
// appeared under that number when the name was bound, and follows it from one look to the next. Nor may
// a sandbox ask the kernel for a Unix socket's peer, so the two ends are noted when socketpair makes them.
import type { Descriptor, Facts, Long, Process } from './facts.js';

export type Labels = Readonly<Record<string, string>>;

export interface Binding {
  readonly call: string;
  readonly name: string;
  /** Of the process that made the call. */
  readonly pid: number;
}

export interface MadeCall {
  readonly pid?: number;
  readonly trace: string;
}

/** A call that ended what a descriptor stood for. Its number may be in use again by the next look. */
const CLOSING = /^(?:close\(|dup[23]\((\d+), (?!\1\b))(\d+)\b.* = \d/;

const PAIRING = /^socketpair\(.*\[(\d+), (\d+)\]\) = 0/;

function keyOf(pid: number, { fd, inode }: Descriptor): string {
  return `fd ${pid} ${fd} ${inode}`;
}

export function labelOfDescriptor(
  labels: Labels,
  pid: number,
  descriptor: Descriptor,
): string | undefined {
  return labels[keyOf(pid, descriptor)];
}

export function labelOfProcess(labels: Labels, { pid }: Pick<Process, 'pid'>): string | undefined {
  return labels[`pid ${pid}`];
}

/** The inode of the other end of a socket pair. */
export function otherEndOf(labels: Labels, inode: Long): string | undefined {
  return labels[`socket ${inode}`];
}

function descriptorsOf({ processes }: Facts, pid: number | undefined): readonly Descriptor[] {
  return processes.find((process) => process.pid === pid)?.descriptors ?? [];
}

function wasClosed(calls: readonly MadeCall[], pid: number | undefined, fd: number): boolean {
  return calls.some((call) => call.pid === pid && CLOSING.exec(call.trace)?.[2] === `${fd}`);
}

export function addLabels(labels: Labels, binding: Binding, before: Facts, after: Facts): Labels {
  const { call, pid } = binding;
  const bound = after.names.filter(({ name }) => name.replace(/\.\d+$/, '') === binding.name);
  const known = new Set(descriptorsOf(before, pid).map((each) => keyOf(pid, each)));
  const opened = descriptorsOf(after, pid).filter(
    (each) => call.startsWith('dup') || !known.has(keyOf(pid, each)),
  );

  // A name that is bound again no longer stands for what it did.
  const kept = Object.entries(labels).filter(
    ([key, old]) => key.startsWith('socket') || !bound.some(({ name }) => name === old),
  );
  const added = bound.flatMap(({ name, value }): [string, string][] =>
    /fork|spawn|createProcess/.test(call)
      ? [[`pid ${value}`, name]]
      : opened.filter(({ fd }) => fd === value).map((each) => [keyOf(pid, each), name]),
  );
  return Object.fromEntries([...kept, ...added]);
}

/** A name stays with its number and its description, so a fork passes it on and a reopen does not. */
function followNames(labels: Labels, facts: Facts, calls: readonly MadeCall[]): string[][] {
  const all = facts.processes.flatMap(({ pid, descriptors }) =>
    descriptors.map((each) => ({
      pid,
      fd: each.fd,
      key: keyOf(pid, each),
      shared: `${each.fd} ${each.description}`,
    })),
  );
  const names = new Map(
    all
      .filter(({ pid, fd, key }) => key in labels && !wasClosed(calls, pid, fd))
      .map(({ key, shared }) => [shared, labels[key] ?? '']),
  );
  return all
    .filter(({ shared }) => names.has(shared))
    .map(({ key, shared }) => [key, names.get(shared) ?? '']);
}

function findPairs(facts: Facts, calls: readonly MadeCall[]): string[][] {
  return calls.flatMap(({ pid, trace }, index) => {
    const [one, other] = (PAIRING.exec(trace)?.slice(1) ?? [])
      .map(Number)
      .filter((fd) => !wasClosed(calls.slice(index + 1), pid, fd))
      .map((fd) => descriptorsOf(facts, pid).find((each) => each.fd === fd));
    return one?.type === 'SOCKET' && other?.type === 'SOCKET'
      ? [
          [`socket ${one.inode}`, `${other.inode}`],
          [`socket ${other.inode}`, `${one.inode}`],
        ]
      : [];
  });
}

/** Brings the labels up to a new look. `calls` were made since the look before. */
export function followLabels(labels: Labels, facts: Facts, calls: readonly MadeCall[]): Labels {
  const sockets = new Set(facts.sockets.map(({ inode }) => `socket ${inode}`));
  return Object.fromEntries([
    ...Object.entries(labels).filter(([key]) => key.startsWith('pid') || sockets.has(key)),
    ...followNames(labels, facts, calls),
    ...findPairs(facts, calls),
  ]) as Labels;
}
