/** What the tests look at from outside a container. */
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { listCgroups } from '../support/dockerd.js';
import type { Probe } from './probe.js';

const PATIENCE_MS = 20_000;

export async function eventually(
  isTrue: () => boolean | Promise<boolean>,
  patienceMs = PATIENCE_MS,
): Promise<void> {
  const deadline = Date.now() + patienceMs;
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
 * the next one, so this is asked while the container lives, and `isAlive` afterwards.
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

export function isAlive(pid: number): boolean {
  try {
    return !/^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
  } catch {
    return false;
  }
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
