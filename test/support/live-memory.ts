// Measures a server's live memory, after a full garbage collection.
import { once } from 'node:events';
import { resolve } from 'node:path';
import type { Readable } from 'node:stream';
import type { TestServer } from './server.js';

/** The settings that let `liveKib` measure a server. */
export const MEASURE_MEMORY = {
  NODE_OPTIONS: `--import=${resolve('dist/test/support/report-live-memory.js')}`,
};

/** It also gives its heap's spare pages back. */
export async function liveKib(server: TestServer): Promise<number> {
  const printed = once(server.process.stdout as Readable, 'data');
  server.process.kill('SIGUSR2');
  return Math.round(Number(/live bytes: (\d+)/.exec(String(await printed))?.[1]) / 1024);
}
