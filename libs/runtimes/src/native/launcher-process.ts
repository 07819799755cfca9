import { spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';

const MAX_STDERR_CHARACTERS = 2000;

/** A running launcher, wherever it runs. */
export interface LauncherProcess {
  readonly input: Writable;
  readonly output: Readable;
  /** Resolves, never rejects, once it has gone: with why, unless it cleaned up and left. */
  readonly exited: Promise<string | undefined>;
  kill(): void;
}

export type SpawnLauncher = (args: readonly string[]) => LauncherProcess;

export function spawnLocalLauncher(path: string, args: readonly string[]): LauncherProcess {
  // In a session of its own, so that what a terminal does to the server does not reach it.
  const child = spawn(path, args, { detached: true, cwd: '/', env: { PATH: process.env.PATH } });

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
