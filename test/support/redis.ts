// A private redis-server that keeps nothing on disk, and ends when the tests do.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { promisify } from 'node:util';
import type { KeyPair } from './certificates.js';
import { SEARCH_PATH } from './daemon.js';

export interface TestRedis {
  readonly url: string;
  readonly password: string;
  /** Runs one command, and gives its answer as redis-cli prints it. */
  command(...words: string[]): Promise<string>;
  /** SIGSTOP freezes it, with its connections open, until SIGCONT. */
  signal(signal: NodeJS.Signals): void;
  /** Safe more than once. */
  stop(): Promise<void>;
  /** After a stop: empty, at the same address. */
  start(): Promise<void>;
}

function whenReady(child: ChildProcess): Promise<void> {
  let output = '';
  return new Promise((resolve, reject) => {
    child.stdout?.on('data', (chunk: Buffer) => {
      output += chunk.toString();
      if (output.includes('Ready to accept connections')) {
        resolve();
      }
    });
    child.on('error', reject);
    child.on('close', () => reject(new Error(`The private Redis did not start:\n${output}`)));
  });
}

/** With `tls` it speaks nothing else, and `command` cannot be used. */
export async function startRedis(tls?: KeyPair): Promise<TestRedis> {
  // A loopback address of its own, and a port below those that the kernel deals out: so nothing
  // takes them while it is stopped.
  const host = [127, randomInt(1, 255), randomInt(256), randomInt(1, 255)].join('.');
  const port = String(randomInt(20_000, 30_000));
  const password = randomBytes(12).toString('hex');
  const env = { PATH: SEARCH_PATH, REDISCLI_AUTH: password };
  const flags = ['--bind', host, '--port', port, '--requirepass', password, '--save', ''];
  if (tls) {
    flags.push('--port', '0', '--tls-port', port, '--tls-auth-clients', 'no');
    flags.push('--tls-cert-file', tls.cert, '--tls-key-file', tls.key);
  }

  let child: ChildProcess;
  let closed: Promise<unknown>;
  const redis: TestRedis = {
    url: `${tls ? 'rediss' : 'redis'}://:${password}@${host}:${port}`,
    password,
    async command(...words) {
      const line = ['-h', host, '-p', port, ...words];
      return (await promisify(execFile)('redis-cli', line, { env })).stdout.trim();
    },
    signal: (signal) => void child.kill(signal),
    async stop() {
      child.kill('SIGKILL');
      await closed;
    },
    start() {
      child = spawn('setpriv', ['--pdeathsig', 'KILL', 'redis-server', ...flags], {
        env,
        cwd: tmpdir(),
        stdio: ['ignore', 'pipe', 'ignore'],
      });
      closed = once(child, 'close').catch(() => undefined);
      return whenReady(child);
    },
  };
  await redis.start();
  return redis;
}
