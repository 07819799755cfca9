// Waiting for a server in the sandbox. It reads the kernel's tables and does not connect, so the
// server sees no stray client.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Peeker } from '../helper/peeker.js';
import { readTcpListeners } from '../inspect/sockets.js';

const FIRST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = 200;

/** Those that a tunnel can reach. */
const LOCAL_HOSTS = ['0.0.0.0', '127.0.0.1', '::', '::1', '::ffff:127.0.0.1'];

/** False if nothing listens on the port within `waitMs`. */
export async function awaitPort(
  peeker: Peeker,
  port: number,
  waitMs: number,
  signal: AbortSignal,
): Promise<boolean> {
  const deadline = performance.now() + waitMs;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    const listeners = await readTcpListeners(peeker);
    const isListening = listeners.some(
      (each) => each.port === port && LOCAL_HOSTS.includes(each.host ?? ''),
    );
    const leftMs = deadline - performance.now();
    if (isListening || leftMs <= 0) {
      return isListening;
    }
    await sleep(Math.min(pauseMs, leftMs));
    signal.throwIfAborted();
  }
}
