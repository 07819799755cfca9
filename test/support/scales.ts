// Asking a server what it holds, once its garbage has gone.
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import type { TestServer } from './server.js';

/** The settings of a server that can be asked. */
export const ON_SCALES = { NODE_OPTIONS: `--import=${new URL('weigh.js', import.meta.url).href}` };

/** It also gives its heap's spare pages back. */
export async function liveKib(server: TestServer): Promise<number> {
  const printed = once(server.process.stdout as Readable, 'data');
  server.process.kill('SIGUSR2');
  return Math.round(Number(/live bytes: (\d+)/.exec(String(await printed))?.[1]) / 1024);
}
