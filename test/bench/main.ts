// `npm run bench`: each figure beside its baseline from the same run, through the public API.
import { cpus, release } from 'node:os';
import { RUNTIME_NAMES, type RuntimeName } from '#runtimes';
import { ensureDockerd, stopEngines } from '../support/engines.js';
import { has } from '../support/prerequisites.js';
import { startServer } from '../support/server.js';
import {
  bareFork,
  batchOfCalls,
  blockedProcesses,
  forkExitWait,
  oneCall,
  type Row,
  wholeLife,
} from './cases.js';
import { startFromCheckpoint } from './checkpoints.js';
import { commandsAndCopies } from './commands.js';
import { Client, TRANSPORTS } from './client.js';
import { gradingMemory, gradingSpeed } from './grading.js';
import { callWithKeyAndToken } from './tenants.js';
import { sdkCosts } from './sdk.js';
import { callOverSsh } from './ssh.js';
import { tracedRuns } from './tracing.js';

function asRatio(ratio: number): string {
  return ratio < 0.5 && ratio > 0 ? `1/${(1 / ratio).toFixed(1)}` : ratio.toFixed(2);
}

function print({ work, ms, baseline, baselineMs, target }: Row): void {
  const ratio = ms / baselineMs;
  const verdict =
    target === undefined ? '' : `${asRatio(target)}: ${ratio <= target ? 'met' : 'MISSED'}`;
  const cells = [
    work,
    ms.toFixed(3),
    baseline,
    baselineMs.toFixed(3),
    Number.isFinite(ratio) ? asRatio(ratio) : '',
    verdict,
  ];
  console.log(`| ${cells.join(' | ')} |`);
}

async function withServer<T>(
  runtime: RuntimeName,
  work: (client: Client) => Promise<T>,
): Promise<T> {
  const server = await startServer({ CALLBOX_RUNTIME: runtime });
  try {
    return await work(new Client(server, 'fetch'));
  } finally {
    await server.stop();
  }
}

/** The parts named on the command line, or else all of them. */
const wanted = process.argv.slice(2);

async function part(name: string, measure: () => Promise<Row | Row[]>): Promise<void> {
  if (wanted.length === 0 || wanted.includes(name)) {
    [await measure()].flat().forEach(print);
  }
}

async function forks(client: Client): Promise<Row[]> {
  const [together, apart] = [await forkExitWait(client, 1), await forkExitWait(client, 3)];
  return [together, apart, await bareFork(apart)];
}

async function withDocker(native: Client): Promise<void> {
  await ensureDockerd();
  const dockerHost = process.env.CALLBOX_TEST_DOCKER_HOST ?? '';
  await withServer('docker', async (client) => {
    const created = await client.send('mutation { createSandbox { image } }');
    const image = created.createSandbox?.image as string;
    await part('call', () => oneCall(client, 'docker'));
    await part('life', () => wholeLife(native, dockerHost, image));
    await part('commands', () => commandsAndCopies(native, 'native', dockerHost, image));
    await part('commands', () => commandsAndCopies(client, 'docker', dockerHost, image));
  });
}

console.log(
  `${cpus().length} x ${cpus()[0]?.model}, Linux ${release()}, Node ${process.version}\n`,
);
console.log(
  '| work | ms | baseline | ms | ratio | at most |\n| --- | --- | --- | --- | --- | --- |',
);

await withServer('native', async (client) => {
  for (const each of TRANSPORTS.map((transport) => new Client(client.server, transport))) {
    await part('call', () => oneCall(each, 'native', 2));
    await part('fork', () => forks(each));
  }
  await part('tenants', () => callWithKeyAndToken(client));
  await part('sdk', () => sdkCosts(client));
  await part('batch', () => batchOfCalls(client));
  await part('blocked', () => blockedProcesses(client));
  await part('checkpoints', () => startFromCheckpoint(client));
  await part('grading', gradingSpeed);
  await part('grading-memory', gradingMemory);
  if (has('strace')) {
    await part('tracing', () => tracedRuns(client));
  }

  if (has('docker')) {
    await withDocker(client);
  } else {
    console.log('\nSKIPPED the figures that need Docker: they need root, and dockerd.');
  }

  if (has('ssh')) {
    for (const runtime of has('docker') ? RUNTIME_NAMES : (['native'] as const)) {
      await part('ssh', () => callOverSsh(runtime));
    }
  } else {
    console.log('\nSKIPPED the figures over SSH: they need root, and sshd.');
  }
}).finally(stopEngines);
