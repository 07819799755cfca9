// Loaded into the soaked server. Garbage would hide a leak, so on SIGUSR2 it collects all of that,
// and prints what is left.
import { setImmediate } from 'node:timers/promises';

async function weigh(): Promise<void> {
  // Buffers and finalizers let go only in a later round.
  for (let round = 0; round < 3; round++) {
    globalThis.gc?.();
    await setImmediate();
  }
  const { heapUsed, external } = process.memoryUsage();
  process.stdout.write(`live bytes: ${heapUsed + external}\n`);
}

process.on('SIGUSR2', () => void weigh());
