/**
 * A daemon in mount and PID namespaces of its own. So it has its own /run, and when the first
 * process there ends, the kernel takes every other process and mount with it.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { childrenOf } from './processes.js';

export const SEARCH_PATH = [process.env.PATH, '/usr/sbin', '/usr/bin', '/sbin', '/bin'].join(
  delimiter,
);

const START_TIMEOUT_MS = 60_000;
const POLL_MS = 20;

const NAMESPACES = ['--mount', '--pid', '--fork', '--kill-child', '--mount-proc'];

/** The first process. It ends with the daemon, or with its input: so when the tests are killed. */
function supervisor(preparation: string): string {
  return `
    set -e
    mount -t tmpfs tmpfs /run
    ${preparation}
    exec 3<&0
    "$@" 3<&- &
    daemon=$!
    { read -r _ <&3 || true; kill -KILL $daemon; } &
    wait $daemon`;
}

export interface DaemonOptions {
  readonly command: readonly string[];
  /** Shell commands to run in the namespaces first. */
  readonly preparation: string;
  readonly hasOwnNetwork: boolean;
  readonly logPath: string;
  readonly isReady: () => boolean | Promise<boolean>;
}

export interface Daemon {
  /** The daemon's own process. */
  readonly pid: number;
  /** Safe more than once, and after a kill. */
  stop(): Promise<void>;
}

export function isInstalled(...programs: string[]): boolean {
  const folders = SEARCH_PATH.split(delimiter).filter(Boolean);
  return programs.every((program) => folders.some((path) => existsSync(join(path, program))));
}

export async function startDaemon(options: DaemonOptions): Promise<Daemon> {
  const { command, preparation, hasOwnNetwork, logPath } = options;
  const log = openSync(logPath, 'w');
  const flags = [...NAMESPACES, ...(hasOwnNetwork ? ['--net'] : [])];
  const namespaces = spawn(
    'unshare',
    [...flags, 'sh', '-c', supervisor(preparation), 'sh', ...command],
    { env: { PATH: SEARCH_PATH }, stdio: ['pipe', log, log], detached: true },
  );
  closeSync(log);
  const ended = once(namespaces, 'exit').catch(() => undefined);

  const stop = async (): Promise<void> => {
    namespaces.stdin?.destroy();
    await ended;
  };

  const deadline = Date.now() + START_TIMEOUT_MS;
  while (namespaces.exitCode === null && Date.now() < deadline) {
    const isReady = await options.isReady();
    const [pid] = childrenOf(namespaces.pid ?? 0).flatMap(childrenOf);
    if (isReady && pid !== undefined) {
      return { pid, stop };
    }
    await sleep(POLL_MS);
  }

  await stop();
  const output = readFileSync(logPath, 'utf8').slice(-4000);
  throw new Error(`The private ${command[0]} did not start (it needs root):\n${output}`);
}
