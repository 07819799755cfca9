// What it costs to reach the wrong node of a cluster, and that the right one needs no engine for a call.
import { setTimeout as sleep } from 'node:timers/promises';
import { startPair } from '../support/cluster.js';
import { queryPostgres } from '../support/postgres.js';
import { startRedis, type TestRedis } from '../support/redis.js';
import { ONE_CALL } from './cases.js';
import { Client, TRANSPORTS } from './client.js';
import { timesSideBySide } from './measure.js';
import { type Row, rowOf } from './row.js';

const TARGET = 2.5;
const CALLS_PER_ROUND = 500;
const COUNTED_CALLS = 10_000;
const ENGINES = ['PostgreSQL statements', 'Redis commands'];

/** Since each engine started, in the order of ENGINES. */
async function totals(databaseUrl: string, redis: TestRedis): Promise<number[]> {
  const [row] = await queryPostgres(databaseUrl, 'select sum(calls) from pg_stat_statements');
  const [, commands] = /total_commands_processed:(\d+)/.exec(await redis.command('info')) ?? [];
  return [Number(row?.sum), Number(commands)];
}

/** Nodes renew their leases and look for work all the time, so the baseline is an idle interval. */
async function engineUse(
  call: () => Promise<unknown>,
  count: () => Promise<number[]>,
): Promise<Row[]> {
  const first = await count();
  const began = performance.now();
  for (let made = 0; made < COUNTED_CALLS; made++) {
    await call();
  }
  const tookMs = performance.now() - began;
  const second = await count();
  await sleep(tookMs);
  const third = await count();

  return ENGINES.map((engine, index) => ({
    work: `${engine} during ${COUNTED_CALLS} calls on the owning node, a count`,
    ms: Number(second[index]) - Number(first[index]),
    baseline: 'the same in as long with no calls',
    baselineMs: Number(third[index]) - Number(second[index]),
  }));
}

export async function callsInCluster(): Promise<Row[]> {
  const redis = await startRedis();
  const pair = await startPair({ CALLBOX_REDIS_URL: redis.url }, [
    'shared_preload_libraries=pg_stat_statements',
  ]);
  try {
    await queryPostgres(pair.databaseUrl, 'create extension pg_stat_statements');
    const direct = new Client(pair.owner, 'node:http');
    const sandbox = await direct.create();

    const rows: Row[] = [];
    for (const transport of TRANSPORTS) {
      const [passed = [], local = []] = await timesSideBySide(
        ...[pair.front, pair.owner].map((server) => {
          const client = new Client(server, transport);
          return [() => client.call(sandbox, ONE_CALL), CALLS_PER_ROUND] as const;
        }),
      );
      const work = `one call, passed to another node, ${transport}`;
      rows.push(rowOf(work, passed, 'the same on the owning node', local, TARGET));
    }

    const count = (): Promise<number[]> => totals(pair.databaseUrl, redis);
    return [...rows, ...(await engineUse(() => direct.call(sandbox, ONE_CALL), count))];
  } finally {
    await pair.stop();
    await redis.stop();
  }
}
