/** What the tests look at from outside a container. */
import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { listCgroups } from '../support/dockerd.js';
import type { Probe } from './probe.js';

const TIMEOUT_MS = 20_000;

export async function eventually(
  isTrue: () => boolean | Promise<boolean>,
  timeoutMs = TIMEOUT_MS,
): Promise<void> {
  const deadline = Date.now() + timeoutMs;
  while (!(await isTrue())) {
    if (Date.now() > deadline) {
      throw new Error(`This never came true: ${isTrue.toString()}`);
    }
    await sleep(20);
  }
}

/** A container's PID namespace, as "pid:[NUMBER]". */
export function namespaceOf(probe: Probe): Promise<string> {
  return probe.ask('link /proc/1/ns/pid');
}

/**
 * The host's pids of a container's live processes. The kernel gives a dead namespace's number to
 * the next one, so this is asked while the container lives.
 */
export function processesIn(namespace: string): number[] {
  return readdirSync('/proc')
    .filter((pid) => /^\d+$/.test(pid))
    .filter((pid) => {
      try {
        return readlinkSync(`/proc/${pid}/ns/pid`) === namespace;
      } catch {
        return false;
      }
    })
    .map(Number);
}

/** When it started, which tells it from a later process or thread with its pid. None for the dead. */
function startOf(pid: number): string | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)?.split(' ');
    return fields?.[0] === 'Z' ? undefined : fields?.[19];
  } catch {
    return undefined;
  }
}

export function isAlive(pid: number): boolean {
  return startOf(pid) !== undefined;
}

/** Notes a container's processes and their cgroups, and gives a way to list those that are left. */
export function trackRemains(pids: readonly number[]): () => (number | string)[] {
  const starts = pids.map(startOf);
  const cgroups = cgroupsOf(pids[0] ?? 0);
  if (cgroups.length === 0) {
    throw new Error('The container has no cgroup of its own.');
  }
  return () => [
    ...pids.filter((pid, index) => starts[index] !== undefined && startOf(pid) === starts[index]),
    ...cgroups.filter((path) => existsSync(path)),
  ];
}

/** The folders of the cgroups that a process is in, and that the tests are not. */
export function cgroupsOf(pid: number): string[] {
  const pathsOf = (process: number | 'self'): string[] =>
    readFileSync(`/proc/${process}/cgroup`, 'utf8').match(/(?<=:)\/.*/g) ?? [];
  const own = pathsOf('self');
  const paths = pathsOf(pid).filter((path) => !own.includes(path));
  return listCgroups().filter((folder) => paths.some((path) => folder.endsWith(path)));
}

/** The text of a control file, from whichever of the folders has it. */
export function readControl(folders: readonly string[], name: string): string | undefined {
  const folder = folders.find((path) => readdirSync(path).includes(name));
  return folder === undefined ? undefined : readFileSync(join(folder, name), 'utf8').trim();
}

export function cgroupsOfLauncher(pid: number): string[] {
  return listCgroups().filter((folder) => basename(folder).startsWith(`callbox-${pid}-`));
}
