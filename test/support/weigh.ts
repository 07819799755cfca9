// Loaded into a server that is measured (scales.ts). Garbage would hide what it holds, so on SIGUSR2
// it collects all of that, and prints what is left.
import { Session } from 'node:inspector/promises';
import { setImmediate } from 'node:timers/promises';

async function weigh(): Promise<void> {
  const session = new Session();
  session.connect();
  // Buffers and finalizers let go only in a later round.
  for (let round = 0; round < 3; round++) {
    await session.post('HeapProfiler.collectGarbage');
    await setImmediate();
  }
  session.disconnect();

  const { heapUsed, external } = process.memoryUsage();
  process.stdout.write(`live bytes: ${heapUsed + external}\n`);
}

process.on('SIGUSR2', () => void weigh());
