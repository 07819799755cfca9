/**
 * A Docker daemon of the tests' own, which shares nothing with one that the machine may run. It has
 * its own /etc/docker and /run, where it finds no containerd and starts one, and its own network,
 * with no route to any registry.
 */
import { mkdtempSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { startDaemon } from './daemon.js';

const CGROUP_ROOT = '/sys/fs/cgroup';
const PING_TIMEOUT_MS = 60_000;

export interface Dockerd {
  /** A value for DOCKER_HOST. */
  readonly host: string;
  /** The daemon's own process. */
  readonly pid: number;
  /** Leaves no process, mount, folder or cgroup. Safe more than once, and after a kill. */
  stop(): Promise<void>;
}

function daemonArguments(folder: string, dataRoot = join(folder, 'data')): string[] {
  return [
    `--data-root=${dataRoot}`,
    '--exec-root=/run/docker',
    `--host=unix://${join(folder, 'socket')}`,
    // With no leading slash, this is beneath the cgroup that the tests run in.
    `--cgroup-parent=${basename(folder)}`,
    '--exec-opt=native.cgroupdriver=cgroupfs',
    '--bridge=none',
    '--iptables=false',
    '--ip-forward=false',
    '--ip-masq=false',
  ];
}

function answersPing(socketPath: string): Promise<boolean> {
  return new Promise((resolve) => {
    const signal = AbortSignal.timeout(PING_TIMEOUT_MS);
    get({ socketPath, path: '/_ping', agent: false, signal }, (response) => {
      resolve(response.resume().statusCode === 200);
    }).on('error', () => resolve(false));
  });
}

function subfoldersOf(folder: string): string[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    return entries.filter((entry) => entry.isDirectory()).map(({ name }) => join(folder, name));
  } catch {
    // Other tests make and remove cgroups all the time.
    return [];
  }
}

/** The folder of every cgroup on the machine, each after those beneath it. */
export function listCgroups(folder = CGROUP_ROOT): string[] {
  return subfoldersOf(folder).flatMap((child) => [...listCgroups(child), child]);
}

function removeCgroupsNamed(name: string): void {
  for (const folder of listCgroups().filter((path) => path.split('/').includes(name))) {
    rmdirSync(folder);
  }
}

/** `command` is what comes before the daemon's usual arguments. A `dataRoot` outlives the daemon. */
export async function startDockerd(
  command: readonly string[] = ['dockerd'],
  dataRoot?: string,
): Promise<Dockerd> {
  const folder = mkdtempSync(join(tmpdir(), 'dockerd-'));
  const socketPath = join(folder, 'socket');
  const removeTraces = (): void => {
    removeCgroupsNamed(basename(folder));
    rmSync(folder, { recursive: true, force: true });
  };

  try {
    const daemon = await startDaemon({
      command: [...command, ...daemonArguments(folder, dataRoot)],
      preparation: 'if [ -d /etc/docker ]; then mount -t tmpfs tmpfs /etc/docker; fi',
      hasOwnNetwork: true,
      logPath: join(folder, 'log'),
      isReady: () => answersPing(socketPath),
    });
    const stop = (): Promise<void> => daemon.stop().then(removeTraces);
    return { host: `unix://${socketPath}`, pid: daemon.pid, stop };
  } catch (error) {
    removeTraces();
    throw error;
  }
}
