// `npm run bench`: each figure beside its baseline from the same run, through the public API.
import { cpus, release } from 'node:os';
import type { RuntimeName } from '#runtimes';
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
import { Client, TRANSPORTS } from './client.js';
import { callWithKeyAndToken } from './tenants.js';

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

async function withDocker(native: Client): Promise<void> {
  await ensureDockerd();
  const image = await withServer('docker', async (client) => {
    print(await oneCall(client, 'docker'));
    return (await client.send('mutation { createSandbox { image } }')).createSandbox
      ?.image as string;
  });
  print(await wholeLife(native, process.env.CALLBOX_TEST_DOCKER_HOST ?? '', image));
}

console.log(
  `${cpus().length} x ${cpus()[0]?.model}, Linux ${release()}, Node ${process.version}\n`,
);
console.log(
  '| work | ms | baseline | ms | ratio | at most |\n| --- | --- | --- | --- | --- | --- |',
);

await withServer('native', async (client) => {
  for (const each of TRANSPORTS.map((transport) => new Client(client.server, transport))) {
    print(await oneCall(each, 'native', 2));
    print(await forkExitWait(each, 1));
    const apart = await forkExitWait(each, 3);
    print(apart);
    print(await bareFork(apart));
  }
  (await callWithKeyAndToken(client)).forEach(print);
  print(await batchOfCalls(client));
  print(await blockedProcesses(client));

  if (has('docker')) {
    await withDocker(client).finally(stopEngines);
  } else {
    console.log('\nSKIPPED the figures that need Docker: they need root, and dockerd.');
  }
});
