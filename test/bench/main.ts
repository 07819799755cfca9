// `npm run bench`: each figure beside its baseline from the same run, through the public API.
import { writeFileSync } from 'node:fs';
import { cpus, release } from 'node:os';
import { parseArgs } from 'node:util';
import { RUNTIME_NAMES, type RuntimeName } from '#runtimes';
import { isInstalled } from '../support/daemon.js';
import { ensureDockerd, stopEngines } from '../support/engines.js';
import { has } from '../support/prerequisites.js';
import { MEASURE_MEMORY } from '../support/live-memory.js';
import { startServer } from '../support/server.js';
import {
  bareFork,
  batchOfCalls,
  blockedProcesses,
  forkExitWait,
  forkExitWaitInBatch,
  oneCall,
} from './cases.js';
import { chartOf } from './chart.js';
import { startFromCheckpoint } from './checkpoints.js';
import { Client, TRANSPORTS } from './client.js';
import { callsInCluster } from './cluster.js';
import { commandsAndCopies } from './commands.js';
import { gradingFindings, gradingMemory, gradingSpeed } from './grading.js';
import { growth, idleSandboxes } from './growth.js';
import { emptyRequest, forkThroughBareApp, throughput } from './requests.js';
import { lineOf, type Row, TABLE_HEAD } from './row.js';
import { previewVisits } from './previews.js';
import { profile } from './profile.js';
import { sdkCosts } from './sdk.js';
import { snapshotsAndChanges } from './snapshots.js';
import { callOverSsh } from './ssh.js';
import {
  callsWhileRefilling,
  coldStart,
  startsThroughBareApp,
  sustainedLives,
  warmStarts,
} from './starts.js';
import { callWithKeyAndToken } from './tenants.js';
import { ruledRuns, tracedRuns } from './tracing.js';

const SPARES = 4;

type Measure<T> = (client: Client) => Promise<T>;

interface Part {
  readonly needs?: 'docker' | 'ssh' | 'strace' | 'bwrap' | 'postgres';
  /** Rows, or a table of its own. */
  readonly measure: () => Promise<Row | Row[] | string>;
}

async function withServer<T>(
  runtime: RuntimeName,
  work: Measure<T>,
  spares: number = SPARES,
  more: NodeJS.ProcessEnv = {},
): Promise<T> {
  const settings = { CALLBOX_RUNTIME: runtime, CALLBOX_SPARE_SANDBOXES: String(spares), ...more };
  const server = await startServer(settings);
  try {
    return await work(new Client(server, 'fetch'));
  } finally {
    await server.stop();
  }
}

function on(runtime: RuntimeName, work: Measure<Row | Row[] | string>, spares?: number): Part {
  const measure: Part['measure'] = () => withServer(runtime, work, spares);
  return runtime === 'docker' ? { needs: runtime, measure } : { measure };
}

function withEachClient(work: Measure<Row | Row[]>): Measure<Row[]> {
  return async ({ server }) => {
    const rows: Row[] = [];
    for (const transport of TRANSPORTS) {
      rows.push(...[await work(new Client(server, transport))].flat());
    }
    return rows;
  };
}

/** For a baseline that runs in Docker, on the image that the docker runtime makes for itself. */
function besideDocker(
  runtime: RuntimeName,
  work: (client: Client, dockerHost: string, image: string) => Promise<Row[]>,
): Part {
  const measure = async (): Promise<Row[]> => {
    const query = 'mutation { createSandbox { image } }';
    const { createSandbox } = await withServer('docker', (client) => client.send(query));
    const dockerHost = process.env.CALLBOX_TEST_DOCKER_HOST ?? '';
    return withServer(runtime, (client) =>
      work(client, dockerHost, createSandbox?.image as string),
    );
  };
  return { needs: 'docker', measure };
}

async function forks(client: Client): Promise<Row[]> {
  const [together, apart] = [await forkExitWait(client, 1), await forkExitWait(client, 3)];
  const batch = await forkExitWaitInBatch(client);
  const rows = [batch, together, apart, await forkThroughBareApp(client)];
  return client.transport === 'fetch' ? [...rows, await bareFork(apart)] : rows;
}

const PARTS: Readonly<Record<string, Part[]>> = {
  empty: [on('native', withEachClient(emptyRequest))],
  call: [
    on(
      'native',
      withEachClient((client) => oneCall(client, 'native', 1.5)),
    ),
    on(
      'docker',
      withEachClient((client) => oneCall(client, 'docker', 2.2)),
    ),
  ],
  batch: [on('native', withEachClient(batchOfCalls))],
  fork: [on('native', withEachClient(forks))],
  tenants: [on('native', callWithKeyAndToken)],
  ssh: RUNTIME_NAMES.map((runtime) => ({ needs: 'ssh', measure: () => callOverSsh(runtime) })),
  cluster: [{ needs: 'postgres', measure: callsInCluster }],
  warm: [
    ...RUNTIME_NAMES.map((runtime) => on(runtime, (client) => warmStarts(client, runtime, SPARES))),
    on('native', startsThroughBareApp),
  ],
  cold: RUNTIME_NAMES.map((runtime) => on(runtime, (client) => coldStart(client, runtime), 0)),
  refill: RUNTIME_NAMES.map((runtime) =>
    on(runtime, (client) => callsWhileRefilling(client, runtime, SPARES)),
  ),
  life: [
    {
      ...besideDocker('native', (client, ...docker) =>
        withEachClient((each) => sustainedLives(each, ...docker))(client),
      ),
      needs: 'bwrap',
    },
  ],
  commands: RUNTIME_NAMES.map((runtime) =>
    besideDocker(runtime, (client, ...docker) => commandsAndCopies(client, runtime, ...docker)),
  ),
  tracing: [{ ...on('native', tracedRuns), needs: 'strace' }],
  rules: [
    on('native', (client) => ruledRuns(client, 'native')),
    on('docker', (client) => ruledRuns(client, 'docker')),
    { measure: gradingFindings },
  ],
  snapshots: [on('native', snapshotsAndChanges)],
  checkpoints: [on('native', startFromCheckpoint, 0)],
  previews: [on('native', previewVisits)],
  sdk: [on('native', sdkCosts)],
  grading: [{ measure: gradingSpeed }],
  'grading-memory': [{ measure: gradingMemory }],
  blocked: [on('native', blockedProcesses)],
  idle: [on('native', idleSandboxes)],
  throughput: [on('native', throughput)],
  profile: [{ ...on('native', profile), needs: 'bwrap' }],
  growth: [{ measure: () => growth((work) => withServer('native', work, SPARES, MEASURE_MEMORY)) }],
};

function canRun({ needs }: Part): boolean {
  if (needs === 'bwrap' || needs === 'ssh') {
    return has('docker') && (needs === 'ssh' ? has(needs) : isInstalled(needs));
  }
  return needs === undefined || has(needs);
}

const { positionals: wanted, values } = parseArgs({
  options: { chart: { type: 'string' } },
  allowPositionals: true,
});
const unknown = wanted.find((name) => !(name in PARTS));
if (unknown !== undefined) {
  throw new Error(`There is no part "${unknown}", only ${Object.keys(PARTS).join(', ')}.`);
}

console.log(`${cpus().length} x ${cpus()[0]?.model}, Linux ${release()}, Node ${process.version}`);
console.log(`\n${TABLE_HEAD}`);
const rows: Row[] = [];
try {
  for (const name of wanted.length > 0 ? wanted : Object.keys(PARTS)) {
    for (const part of PARTS[name] ?? []) {
      if (!canRun(part)) {
        console.error(`SKIPPED some of "${name}": it needs root, dockerd and ${part.needs}.`);
        continue;
      }
      if (part.needs && part.needs !== 'strace' && part.needs !== 'postgres') {
        await ensureDockerd();
      }
      const measured = await part.measure();
      const added = typeof measured === 'string' ? [] : [measured].flat();
      console.log(typeof measured === 'string' ? `\n${measured}` : added.map(lineOf).join('\n'));
      rows.push(...added);
    }
  }
} finally {
  await stopEngines();
}
if (values.chart !== undefined) {
  writeFileSync(values.chart, chartOf(rows));
}
