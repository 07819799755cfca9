// npm run soak: many sandbox lives on one server, which must hold no more after them than before.
// The lives run in ten rounds, with a sample at rest after each. The first two warm the server up.
import { Agent } from 'node:http';
import { Command, InvalidArgumentError, Option } from 'commander';
import { RUNTIME_NAMES } from '#runtimes';
import { startDockerd } from '../support/dockerd.js';
import { ON_SCALES } from '../support/scales.js';
import { startServer, type TestServer } from '../support/server.js';
import { leaksBetween, type Sample, sample } from './gauges.js';
import { Lives } from './life.js';

const ROUNDS = 10;
const WARM_UP_ROUNDS = 2;
const AT_ONCE = 8;

function parseLives(text: string): number {
  if (!/^[1-9]\d*0$/.test(text)) {
    throw new InvalidArgumentError(`It must be a multiple of ${ROUNDS}.`);
  }
  return Number(text);
}

async function runRound(server: TestServer, first: number, count: number): Promise<void> {
  const agent = new Agent({ keepAlive: true });
  const lives = new Lives(server, agent);
  let next = first;
  const work = async (): Promise<void> => {
    while (next < first + count) {
      await lives.live(next++);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work)).finally(() => agent.destroy());
}

/** Returns what went wrong. */
async function soak(server: TestServer, lives: number): Promise<string[]> {
  const each = lives / ROUNDS;
  const samples: Sample[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    await runRound(server, round * each, each);
    const taken = await sample(server);
    samples.push(taken);
    const figures = Object.entries(taken).map(([gauge, value]) => `${gauge} ${value}`);
    console.log(`${(round + 1) * each} lives: ${figures.join(', ')}`);
  }

  const errors = server.output.stderr.split('\n').filter((line) => line.includes('"error"'));
  return [...leaksBetween(samples[WARM_UP_ROUNDS - 1] ?? {}, samples.at(-1) ?? {}), ...errors];
}

const { lives, runtime } = new Command('npm run soak --')
  .option('--lives <count>', 'how many sandboxes', parseLives, 10_000)
  .addOption(new Option('--runtime <name>').choices(RUNTIME_NAMES).default('native'))
  .parse()
  .opts<{ lives: number; runtime: string }>();

const dockerd = runtime === 'docker' ? await startDockerd() : undefined;
try {
  const server = await startServer({
    CALLBOX_RUNTIME: runtime,
    CALLBOX_LOG_LEVEL: 'warn',
    ...ON_SCALES,
    ...(dockerd && { DOCKER_HOST: dockerd.host }),
  });
  const faults = await soak(server, lives).finally(() => server.stop());
  console.log(faults.length > 0 ? `FAILED\n${faults.join('\n')}` : 'Flat.');
  process.exitCode = faults.length > 0 ? 1 : 0;
} finally {
  await dockerd?.stop();
}
