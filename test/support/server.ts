// The built server in a process of its own, as an operator would run it.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

export const CLI = resolve('dist/apps/cli/src/main.js');

/**
 * For what a single test starts. V8's own threads would spend a quarter of a start's CPU time on code
 * that runs once. The servers of the end-to-end suite and of the benchmark have no flags.
 */
const SHORT_LIVED = process.env.JEST_WORKER_ID ? ['--no-opt', '--single-threaded-gc'] : [];

/** Node's arguments for `callbox WORDS`. */
export function cliArguments(words: readonly string[], cli = CLI): string[] {
  return [...SHORT_LIVED, cli, ...words];
}

/** Runs `callbox WORDS` to its end. A failure is a status, and no rejection. */
export function runCli(
  words: readonly string[],
  options: { env: NodeJS.ProcessEnv; cwd?: string },
): Promise<{ status: number | string; stdout: string; stderr: string }> {
  return new Promise((resolve) =>
    execFile(process.execPath, cliArguments(words), options, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

const START_MS = 120_000;

export interface TestServer {
  /** Of /graphql. */
  readonly url: string;
  readonly key: string;
  readonly dataDir: string;
  readonly process: ChildProcess;
  readonly output: { stdout: string; stderr: string };
  /** Resolves with the exit code. */
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

/** The test's own settings alone, so that nothing reaches a daemon or folder of the machine's. */
export function serverEnvironment(dataDir: string, settings: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return {
    PATH: process.env.PATH,
    DOCKER_HOST: process.env.CALLBOX_TEST_DOCKER_HOST ?? `unix://${dataDir}/no-daemon.sock`,
    DOCKER_CONFIG: join(dataDir, 'no-docker-config'),
    CALLBOX_PORT: '0',
    // Many tests count containers. The native servers of the end-to-end suite do have spares.
    CALLBOX_SPARE_SANDBOXES: '0',
    // Tests leave sandboxes behind, which a node would wait for.
    CALLBOX_DRAIN_SECONDS: '0',
    CALLBOX_DATA_DIR: dataDir,
    ...settings,
  };
}

/** Rejects, with what the server printed, if it does not start. */
export async function startServer(
  settings: NodeJS.ProcessEnv = {},
  cli = CLI,
): Promise<TestServer> {
  const dataDir = mkdtempSync(join(tmpdir(), 'callbox-test-'));
  const env = serverEnvironment(dataDir, {
    CALLBOX_API_KEY: randomBytes(16).toString('hex'),
    ...settings,
  });
  const child = spawn(process.execPath, cliArguments(['serve'], cli), {
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const closed = once(child, 'close').finally(() =>
    rmSync(dataDir, { recursive: true, force: true }),
  );

  const output = { stdout: '', stderr: '' };
  child.stderr.on('data', (chunk: Buffer) => (output.stderr += chunk.toString()));
  const timer = setTimeout(() => child.kill('SIGKILL'), START_MS);
  await new Promise<void>((resolve, reject) => {
    child.stdout.on('data', (chunk: Buffer) => {
      output.stdout += chunk.toString();
      if (output.stdout.includes('curl ')) {
        resolve();
      }
    });
    closed.then(() => reject(new Error(`exit ${child.exitCode}: ${output.stderr}`)), reject);
  }).finally(() => clearTimeout(timer));

  return {
    url: /listening on (\S+)/.exec(output.stdout)?.[1] ?? '',
    key: env.CALLBOX_API_KEY || (/Key: +(\S+)/.exec(output.stdout)?.[1] ?? ''),
    dataDir: env.CALLBOX_DATA_DIR ?? dataDir,
    process: child,
    output,
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      await closed;
      return child.exitCode;
    },
  };
}
