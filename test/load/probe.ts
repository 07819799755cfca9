// Loaded into a server with --import. It writes the longest pause of the event loop so far to the file
// that CALLBOX_TEST_PROBE names, and starts again from nothing at SIGUSR2.
import { readFileSync, writeFileSync } from 'node:fs';

const TICK_MS = 5;

export interface Pauses {
  readonly wallMs: number;
  /** Without the time that the main thread waited for a CPU, so a busy machine does not add to it. */
  readonly ownMs: number;
}

function now(): Pauses {
  const waitedNs = Number(readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ')[1]);
  const wallMs = performance.now();
  return { wallMs, ownMs: wallMs - waitedNs / 1e6 };
}

let longest: Pauses = { wallMs: 0, ownMs: 0 };
let last = now();

setInterval(() => {
  const time = now();
  const wallMs = Math.max(longest.wallMs, time.wallMs - last.wallMs - TICK_MS);
  const ownMs = Math.max(longest.ownMs, time.ownMs - last.ownMs - TICK_MS);
  if (wallMs > longest.wallMs || ownMs > longest.ownMs) {
    longest = { wallMs, ownMs };
    writeFileSync(process.env.CALLBOX_TEST_PROBE ?? '', JSON.stringify(longest));
  }
  last = time;
}, TICK_MS).unref();

process.on('SIGUSR2', () => (longest = { wallMs: 0, ownMs: 0 }));
