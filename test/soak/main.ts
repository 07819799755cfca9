// npm run soak: creates and destroys many sandboxes on one server, which must hold no more after
// them than before. There are ten rounds, with a sample at rest after each. The first two warm the
// server up.
import { Agent } from 'node:http';
import { Command, InvalidArgumentError, Option } from 'commander';
import { RUNTIME_NAMES } from '#runtimes';
import { startDockerd } from '../support/dockerd.js';
import { MEASURE_MEMORY } from '../support/live-memory.js';
import { startServer, type TestServer } from '../support/server.js';
import { leaksBetween, type Sample, sample } from './gauges.js';
import { Lifecycles } from './lifecycle.js';

const ROUNDS = 10;
const WARM_UP_ROUNDS = 2;
const AT_ONCE = 8;

function parseCount(text: string): number {
  if (!/^[1-9]\d*0$/.test(text)) {
    throw new InvalidArgumentError(`It must be a multiple of ${ROUNDS}.`);
  }
  return Number(text);
}

async function runRound(server: TestServer, first: number, count: number): Promise<void> {
  const agent = new Agent({ keepAlive: true });
  const lifecycles = new Lifecycles(server, agent);
  let next = first;
  const work = async (): Promise<void> => {
    while (next < first + count) {
      await lifecycles.run(next++);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work)).finally(() => agent.destroy());
}

/** Returns what went wrong. */
async function soak(server: TestServer, sandboxes: number): Promise<string[]> {
  const each = sandboxes / ROUNDS;
  const samples: Sample[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    await runRound(server, round * each, each);
    const taken = await sample(server);
    samples.push(taken);
    const figures = Object.entries(taken).map(([gauge, value]) => `${gauge} ${value}`);
    console.log(`${(round + 1) * each} sandboxes: ${figures.join(', ')}`);
  }

  const errors = server.output.stderr.split('\n').filter((line) => line.includes('"error"'));
  return [...leaksBetween(samples[WARM_UP_ROUNDS - 1] ?? {}, samples.at(-1) ?? {}), ...errors];
}

const { sandboxes, runtime } = new Command('npm run soak --')
  .option('--sandboxes <count>', 'how many sandboxes', parseCount, 10_000)
  .addOption(new Option('--runtime <name>').choices(RUNTIME_NAMES).default('native'))
  .parse()
  .opts<{ sandboxes: number; runtime: string }>();

const dockerd = runtime === 'docker' ? await startDockerd() : undefined;
try {
  const server = await startServer({
    CALLBOX_RUNTIME: runtime,
    CALLBOX_LOG_LEVEL: 'warn',
    ...MEASURE_MEMORY,
    ...(dockerd && { DOCKER_HOST: dockerd.host }),
  });
  const faults = await soak(server, sandboxes).finally(() => server.stop());
  console.log(faults.length > 0 ? `FAILED\n${faults.join('\n')}` : 'Flat.');
  process.exitCode = faults.length > 0 ? 1 : 0;
} finally {
  await dockerd?.stop();
}
