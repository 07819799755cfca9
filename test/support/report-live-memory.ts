// Loaded into a server whose memory is measured (live-memory.ts). On SIGUSR2 it collects all
// garbage, and prints how much memory is left in use.
import { Session } from 'node:inspector/promises';
import { setImmediate } from 'node:timers/promises';

async function reportLiveMemory(): Promise<void> {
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

process.on('SIGUSR2', () => void reportLiveMemory());
