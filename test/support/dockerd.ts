/**
 * A Docker daemon of the tests' own, which shares nothing with one that the machine may run.
 *
 * It lives in its own mount, network and PID namespaces. So it has its own /etc/docker and /run,
 * where it finds no containerd and starts one; it has no route to any registry; and when the first
 * process there ends, the kernel takes every other process and mount with it.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  rmSync,
} from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { basename, delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const SEARCH_PATH = [process.env.PATH, '/usr/sbin', '/usr/bin', '/sbin', '/bin'].join(delimiter);

const CGROUP_ROOT = '/sys/fs/cgroup';
const START_TIMEOUT_MS = 60_000;
const POLL_MS = 50;

const NAMESPACES = ['--mount', '--net', '--pid', '--fork', '--kill-child', '--mount-proc'];

/** The first process. It ends with the daemon, or with its input: so when the tests are killed. */
const SUPERVISOR = `
  mount -t tmpfs tmpfs /run || exit
  if [ -d /etc/docker ]; then mount -t tmpfs tmpfs /etc/docker || exit; fi
  exec 3<&0
  "$@" 3<&- &
  daemon=$!
  { read -r _ <&3; kill -KILL $daemon; } &
  wait $daemon`;

export interface Dockerd {
  /** A value for DOCKER_HOST. */
  readonly host: string;
  /** The daemon's own process. */
  readonly pid: number;
  /** Leaves no process, mount, folder or cgroup. Safe more than once, and after a kill. */
  stop(): Promise<void>;
}

export function isDockerdInstalled(): boolean {
  return SEARCH_PATH.split(delimiter).some((path) => path && existsSync(join(path, 'dockerd')));
}

function daemonArguments(folder: string): string[] {
  return [
    `--data-root=${join(folder, 'data')}`,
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
    const signal = AbortSignal.timeout(START_TIMEOUT_MS);
    get({ socketPath, path: '/_ping', agent: false, signal }, (response) => {
      resolve(response.resume().statusCode === 200);
    }).on('error', () => resolve(false));
  });
}

/** The first child of a process, or undefined. */
function childOf(pid: number | undefined): number | undefined {
  const path = `/proc/${pid}/task/${pid}/children`;
  return existsSync(path) ? parseInt(readFileSync(path, 'utf8'), 10) || undefined : undefined;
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

export async function startDockerd(): Promise<Dockerd> {
  const folder = mkdtempSync(join(tmpdir(), 'dockerd-'));
  const logPath = join(folder, 'log');
  const log = openSync(logPath, 'w');
  const command = ['sh', '-c', SUPERVISOR, 'sh', 'dockerd', ...daemonArguments(folder)];
  const namespaces = spawn('unshare', [...NAMESPACES, ...command], {
    env: { PATH: SEARCH_PATH },
    stdio: ['pipe', log, log],
    detached: true,
  });
  closeSync(log);
  const ended = once(namespaces, 'exit').catch(() => undefined);

  const stop = async (): Promise<void> => {
    namespaces.stdin?.destroy();
    await ended;
    removeCgroupsNamed(basename(folder));
    rmSync(folder, { recursive: true, force: true });
  };

  const socketPath = join(folder, 'socket');
  const deadline = Date.now() + START_TIMEOUT_MS;
  while (namespaces.exitCode === null && Date.now() < deadline) {
    const isReady = await answersPing(socketPath);
    const pid = childOf(childOf(namespaces.pid));
    if (isReady && pid !== undefined) {
      return { host: `unix://${socketPath}`, pid, stop };
    }
    await sleep(POLL_MS);
  }

  const output = readFileSync(logPath, 'utf8');
  await stop();
  throw new Error(`The private dockerd did not start (it needs root):\n${output.slice(-4000)}`);
}
