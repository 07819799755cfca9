// Running programs, waiting for things, and undoing what was done.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '#errors';
import { SEARCH_PATH } from '../support/daemon.js';

const TIMEOUT_MS = 300_000;
const POLL_MS = 500;

const undoings: (() => unknown)[] = [];
const interruption = new AbortController();

/** Makes every wait fail, so that the script unwinds as it does after any other failure. */
export const interrupted = interruption.signal;

export interface RunOptions {
  readonly env?: NodeJS.ProcessEnv;
  readonly input?: string | Buffer;
  readonly cwd?: string;
  /** Whether its standard error is given too. */
  readonly withErrors?: boolean;
}

/** Gives its standard output. Of our environment it gets only the path, so never a DOCKER_HOST. */
export function run(words: readonly string[], options: RunOptions = {}): Promise<string> {
  const [program = '', ...args] = words;
  const env = { PATH: SEARCH_PATH, ...options.env };
  const settings = { env, cwd: options.cwd, signal: interrupted, maxBuffer: 1 << 26 };

  return new Promise((resolve, reject) => {
    const child = execFile(program, args, settings, (error, stdout, stderr) => {
      if (error) {
        reject(new Error(`${error.message}${stdout.slice(-4000)}`));
      } else {
        resolve((options.withErrors ? stdout + stderr : stdout).trim());
      }
    });
    child.stdin?.on('error', () => undefined).end(options.input);
  });
}

/** Tries until it does not throw. */
export async function eventually<T>(attempt: () => Promise<T>): Promise<T> {
  const deadline = Date.now() + TIMEOUT_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) {
        throw error;
      }
    }
    await sleep(POLL_MS, undefined, { signal: interrupted });
  }
}

export function atTheEnd(undo: () => unknown): void {
  undoings.push(undo);
}

/** Runs the script, and then all that `atTheEnd` was given, however the script ended. */
export async function runScript(script: () => Promise<void>): Promise<never> {
  const fail = (error: unknown): void => {
    console.error(interrupted.aborted ? `Stopped: ${messageOf(interrupted.reason)}` : error);
    process.exitCode = 1;
  };
  for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP', 'uncaughtException']) {
    process.on(event, (reason: unknown) => interruption.abort(reason));
  }

  await script().catch(fail);
  for (const undo of undoings.reverse()) {
    await Promise.resolve().then(undo).catch(fail);
  }
  process.exit();
}
