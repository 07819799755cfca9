/**
 * A Docker daemon of the tests' own, which shares nothing with one that the machine may run. It has
 * its own /etc/docker and /run, where it finds no containerd and starts one, and its own network,
 * with no route to any registry.
 */
import { mkdtempSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { launchOf } from './container-engines.js';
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

/** Podman cannot be given a parent for its cgroups. It names each after a container that it has. */
function removeCgroupsOf(folder: string, dataRoot: string): void {
  const ofPodman = subfoldersOf(join(dataRoot, 'overlay-containers'));
  const names = [basename(folder), ...ofPodman.map((path) => `libpod-${basename(path)}`)];
  listCgroups()
    .filter((path) => path.split('/').some((name) => names.includes(name)))
    .forEach((path) => rmdirSync(path));
}

/** `command` is what comes before the daemon's usual arguments. A `keptDataRoot` outlives the daemon. */
export async function startDockerd(
  command: readonly string[] = ['dockerd'],
  keptDataRoot?: string,
): Promise<Dockerd> {
  const folder = mkdtempSync(join(tmpdir(), 'dockerd-'));
  const socketPath = join(folder, 'socket');
  const dataRoot = keptDataRoot ?? join(folder, 'data');
  const removeTraces = (): void => {
    removeCgroupsOf(folder, dataRoot);
    rmSync(folder, { recursive: true, force: true });
  };

  try {
    const daemon = await startDaemon({
      ...launchOf(folder, command, dataRoot),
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
