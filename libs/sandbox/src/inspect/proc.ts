// Readers for the files under /proc that several parts need. Their text is untrusted, so each
// gives undefined, or leaves a line out, where it does not parse.
import { openFlags } from '#syscalls';
import { asText, type Peeker } from '../helper/peeker.js';

/**
 * The "Name: value" lines of a file such as status or fdinfo. If a name repeats, the first is used.
 */
export function parseFields(text: string): Map<string, string> {
  const lines = [...text.matchAll(/^([\w-]+):[ \t]*(.*)$/gm)].reverse();
  return new Map(lines.map(([, name = '', value = '']) => [name, value]));
}

export function numbersIn(text: string | undefined): number[] {
  return (text?.match(/-?\d+/g) ?? []).map(Number);
}

export function bigintIn(text: string | undefined, prefix: '' | '0o' | '0x' = ''): bigint {
  try {
    return BigInt(`${prefix}${text?.trim()}`);
  } catch {
    return 0n;
  }
}

export interface Ids {
  readonly real: number;
  readonly effective: number;
  readonly saved: number;
}

export interface Credentials {
  readonly uid: Ids;
  readonly gid: Ids;
  readonly groups: readonly number[];
}

export function credentialsIn(status: ReadonlyMap<string, string>): Credentials {
  const ids = (name: string): Ids => {
    const [real = -1, effective = -1, saved = -1] = numbersIn(status.get(name));
    return { real, effective, saved };
  };
  return { uid: ids('Uid'), gid: ids('Gid'), groups: numbersIn(status.get('Groups')) };
}

export interface OpenDescriptor {
  readonly fd: number;
  /** What /proc calls it: a path, or a name such as "pipe:[1234]". */
  readonly target: string;
  readonly offset: bigint;
  readonly flags: readonly string[];
  readonly mountId: bigint;
  /** The whole of its fdinfo. */
  readonly info: string;
}

export async function readDescriptor(
  peeker: Peeker,
  pid: number,
  fd: number,
): Promise<OpenDescriptor | undefined> {
  const [link, info] = await Promise.all([
    peeker.link(`/proc/${pid}/fd/${fd}`),
    peeker.file(`/proc/${pid}/fdinfo/${fd}`),
  ]);
  if (info === undefined) {
    return undefined;
  }

  const fields = parseFields(info);
  return {
    fd,
    target: link === undefined ? '(a path too long to show)' : asText(link),
    offset: bigintIn(fields.get('pos')),
    flags: openFlags.decode(bigintIn(fields.get('flags'), '0o'), peeker.abi),
    mountId: bigintIn(fields.get('mnt_id')),
    info,
  };
}

/** Undefined if it is no pidfd, and -1 once its process has been waited for. */
export function pidOfPidfd({ info }: OpenDescriptor): number | undefined {
  return numbersIn(parseFields(info).get('Pid'))[0];
}

export interface Mount {
  readonly path: string;
  readonly type: string;
  readonly options: readonly string[];
}

/** By mount id. */
export async function readMounts(peeker: Peeker): Promise<Map<bigint, Mount>> {
  const text = (await peeker.file('/proc/1/mountinfo')) ?? '';
  const lines = text.matchAll(/^(\d+) \d+ \S+ \S+ (\S+) (\S+) (?:\S+ )*?- (\S+)/gm);
  return new Map(
    [...lines].map(([, id, path = '', options = '', type = '']) => [
      bigintIn(id),
      { path: asText(path), type, options: options.split(',') },
    ]),
  );
}

const HELPER_PID = 1;

/** Every process but the helper, in order. */
export async function listPids(peeker: Peeker): Promise<number[]> {
  const pids = ((await peeker.names('/proc')) ?? []).map(Number).filter((pid) => pid > HELPER_PID);
  return pids.sort((first, second) => first - second);
}

export interface ProcessStat {
  readonly pid: number;
  readonly name: string;
  /** A letter, as in ps. */
  readonly kernelState: string;
  readonly ppid: number;
  readonly pgid: number;
  readonly sid: number;
  /** Of its controlling terminal, or -1 with none. */
  readonly foregroundPgid: number;
  readonly nice: number;
  readonly threads: number;
  /** As wait would give it, once the process is a zombie. */
  readonly waitStatus: number;
}

export async function readStat(peeker: Peeker, pid: number): Promise<ProcessStat | undefined> {
  // The name, in brackets, may hold anything.
  const match = /^\d+ \((.*)\) (\S) (.*)$/s.exec((await peeker.file(`/proc/${pid}/stat`)) ?? '');
  if (!match) {
    return undefined;
  }
  const [, name = '', kernelState = '', rest] = match;
  const numbers = numbersIn(rest);
  const field = (position: number): number => (numbers[position - 4] ?? 0) | 0;
  return {
    pid,
    name: asText(name),
    kernelState,
    ppid: field(4),
    pgid: field(5),
    sid: field(6),
    foregroundPgid: field(8),
    nice: field(19),
    threads: field(20),
    waitStatus: field(52),
  };
}

export async function readStats(peeker: Peeker): Promise<ProcessStat[]> {
  const stats = await Promise.all((await listPids(peeker)).map((pid) => readStat(peeker, pid)));
  return stats.filter((stat) => stat !== undefined);
}
