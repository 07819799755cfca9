// Loaded into a server with --import. It writes the longest pause of the event loop so far to the file
// that CALLBOX_TEST_PROBE names, and starts again from nothing at SIGUSR2.
import { readFileSync, writeFileSync } from 'node:fs';

const TICK_MS = 5;

export interface Pauses {
  readonly wallMs: number;
  /** The main thread's own time, which a busy machine does not add to. */
  readonly cpuMs: number;
}

function now(): Pauses {
  const cpuNs = Number(readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ', 1)[0]);
  return { wallMs: performance.now(), cpuMs: cpuNs / 1e6 };
}

let longest: Pauses = { wallMs: 0, cpuMs: 0 };
let last = now();

setInterval(() => {
  const time = now();
  const wallMs = Math.max(longest.wallMs, time.wallMs - last.wallMs - TICK_MS);
  const cpuMs = Math.max(longest.cpuMs, time.cpuMs - last.cpuMs);
  if (wallMs > longest.wallMs || cpuMs > longest.cpuMs) {
    longest = { wallMs, cpuMs };
    writeFileSync(process.env.CALLBOX_TEST_PROBE ?? '', JSON.stringify(longest));
  }
  last = time;
}, TICK_MS).unref();

process.on('SIGUSR2', () => (longest = { wallMs: 0, cpuMs: 0 }));
