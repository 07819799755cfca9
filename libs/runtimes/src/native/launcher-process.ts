import { spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { within } from '../errors.js';
import { encodeCount, encodeFrame, FrameType } from './frames.js';
import { EXEC_LAUNCHER } from './systemd-scope.js';

const MAX_STDERR_CHARACTERS = 2000;
const HEARTBEAT_MS = 1000;
const EXIT_TIMEOUT_MS = 15_000;

/** A running launcher, wherever it runs. */
export interface LauncherProcess {
  readonly input: Writable;
  readonly output: Readable;
  /** Resolves when it has exited, with the reason unless it exited cleanly. Never rejects. */
  readonly exited: Promise<string | undefined>;
  /**
   * For a remote launcher: how long it waits for a heartbeat before it assumes the server is gone.
   */
  readonly heartbeatTimeoutMs?: number;
  kill(): void;
}

export type SpawnLauncher = (args: readonly string[]) => LauncherProcess;

export function spawnLocalLauncher(path: string, args: readonly string[]): LauncherProcess {
  // In a session of its own, so that what a terminal does to the server does not reach it.
  const child = spawn('/bin/sh', ['-c', EXEC_LAUNCHER, 'sh', path, ...args], {
    detached: true,
    cwd: '/',
    env: { PATH: process.env.PATH },
  });

  let stderr = '';
  child.stderr.on('data', (chunk: Buffer) => {
    stderr = (stderr + chunk.toString()).slice(-MAX_STDERR_CHARACTERS);
  });
  // A failed write means that it has gone, which `exited` reports.
  child.stdin.on('error', () => undefined);

  const exited = new Promise<string | undefined>((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.on('close', (status, signal) => {
      resolve(status === 0 ? undefined : stderr.trim() || `It ended with ${signal ?? status}.`);
    });
  });

  return { input: child.stdin, output: child.stdout, exited, kill: () => child.kill('SIGKILL') };
}

/** Sends heartbeats, where they are needed, for as long as the process runs. */
export function keepAlive({ input, exited, heartbeatTimeoutMs }: LauncherProcess): void {
  if (heartbeatTimeoutMs === undefined) {
    return;
  }

  const heartbeat = encodeFrame(FrameType.Heartbeat, 0, encodeCount(heartbeatTimeoutMs));
  const timer = setInterval(() => input.writable && input.write(heartbeat), HEARTBEAT_MS);
  void exited.then(() => clearInterval(timer));
  input.write(heartbeat);
}

export async function waitOrKill(process: LauncherProcess): Promise<void> {
  await within(EXIT_TIMEOUT_MS, 'Cleaning up', process.exited).catch(() => process.kill());
}
