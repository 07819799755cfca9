// npm run sizing: the costs that docs/operate/deployment.md sizes a cluster from. The server,
// dockerd, PostgreSQL and Redis run in a cgroup that is made here, whose counts take in every
// process and the kernel's memory for it, and nothing else on the machine.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Callbox, connect, type Sandbox } from '#client';
import type { RuntimeName } from '#runtimes';
import { listCgroups } from '../support/dockerd.js';
import { queryPostgres, startPostgres } from '../support/postgres.js';
import { startRedis } from '../support/redis.js';
import { startServer } from '../support/server.js';
import { CLASS, storeCopier, workOf } from './swarm/copier.js';
import { debianWithCompiler, startBuilder } from './swarm/images.js';
import { atTheEnd, interrupted, runScript } from './shell.js';

const COUNTS = {
  native: { sandboxes: 500, classes: 10 },
  docker: { sandboxes: 60, classes: 1 },
};
const MIB = 1 << 20;

function makeCgroup(controller: string): string {
  const line = new RegExp(`^\\d+:[^:]*\\b${controller}\\b[^:]*:(.*)$`, 'm');
  const own = line.exec(readFileSync('/proc/self/cgroup', 'utf8'))?.[1];
  assert.ok(own && existsSync(`/sys/fs/cgroup/${controller}`), 'This needs cgroup v1.');

  const folder = join('/sys/fs/cgroup', controller, own, `callbox-sizing-${process.pid}`);
  mkdirSync(folder);
  atTheEnd(() => [...listCgroups(folder), folder].forEach((each) => rmdirSync(each)));
  return folder;
}

class Meter {
  private readonly memory = makeCgroup('memory');
  private readonly cpu = makeCgroup('cpuacct');

  /** What `start` starts is counted. This process, the client, is not. */
  async around<T extends { stop(): unknown }>(start: () => Promise<T>): Promise<T> {
    const enter = (folder: string): void => writeFileSync(join(folder, 'cgroup.procs'), '0');
    const folders = [this.memory, this.cpu];
    folders.forEach(enter);
    const started = await start().finally(() => folders.map(dirname).forEach(enter));
    atTheEnd(() => started.stop());
    return started;
  }

  /** Without the page cache, which is given back on demand. */
  bytes(): number {
    const stat = readFileSync(join(this.memory, 'memory.stat'), 'utf8');
    const total = (name: string): number => Number(stat.split(`total_${name} `)[1]?.split('\n')[0]);
    const usage = Number(readFileSync(join(this.memory, 'memory.usage_in_bytes'), 'utf8'));
    return usage - total('cache') + total('shmem');
  }

  cpuSeconds(): number {
    return Number(readFileSync(join(this.cpu, 'cpuacct.usage'), 'utf8')) / 1e9;
  }
}

function report(what: string, value: number): void {
  console.log(`  ${what}: ${Number(value.toPrecision(3))}`);
}

async function measureSandboxes(meter: Meter, server: Callbox, count: number): Promise<void> {
  const sandboxes: Sandbox[] = [];
  const [bytes, seconds] = [meter.bytes(), meter.cpuSeconds()];
  while (sandboxes.length < count) {
    const sandbox = await server.createSandbox({ ttlSeconds: 3600, signal: interrupted });
    await sandbox.calls.getpid();
    sandboxes.push(sandbox);
  }
  report('MiB for an idle sandbox', (meter.bytes() - bytes) / count / MIB);

  for (const sandbox of sandboxes) {
    await sandbox.destroy();
  }
  report('CPU seconds to make and destroy one', (meter.cpuSeconds() - seconds) / count);
}

async function grade(server: Callbox, assignment: string, names: string[]): Promise<void> {
  for (const name of names) {
    const { id } = await server.grading.submit(assignment, workOf(name));
    const { result } = await server.grading.wait(id, { signal: interrupted });
    assert.notEqual(result?.status, 'ERROR');
  }
}

async function measure(meter: Meter, runtime: RuntimeName, env: NodeJS.ProcessEnv): Promise<void> {
  const databaseBytes = async (): Promise<number> => {
    const query = 'select pg_database_size(current_database()) as size';
    return Number((await queryPostgres(env.CALLBOX_DATABASE_URL ?? '', query))[0]?.size);
  };

  console.log(runtime);
  const empty = meter.bytes();
  const running = await meter.around(() => startServer({ ...env, CALLBOX_RUNTIME: runtime }));
  const server = connect({ url: running.url, key: running.key });
  report('MiB for the server at rest', (meter.bytes() - empty) / MIB);
  await measureSandboxes(meter, server, COUNTS[runtime].sandboxes);

  // The first pays for the start of a grading process.
  const assignment = await storeCopier(server);
  await grade(server, assignment, CLASS.slice(0, 1));
  const names = Array.from({ length: COUNTS[runtime].classes }, () => CLASS).flat();
  const [size, seconds] = [await databaseBytes(), meter.cpuSeconds()];
  await grade(server, assignment, names);
  report('CPU seconds to grade a submission', (meter.cpuSeconds() - seconds) / names.length);
  // It grows by whole pages, so it takes many to tell. The runtime makes no difference.
  if (runtime === 'native') {
    report('KiB of database for one', ((await databaseBytes()) - size) / names.length / 1024);
  }
  await running.stop();
}

await runScript(async () => {
  const meter = new Meter();
  const postgres = await meter.around(startPostgres);
  const { url: CALLBOX_REDIS_URL } = await meter.around(startRedis);
  const engines = { CALLBOX_DATABASE_URL: await postgres.newDatabase(), CALLBOX_REDIS_URL };
  await measure(meter, 'native', engines);

  const { host } = await meter.around(startBuilder);
  const image = await debianWithCompiler(host);
  await measure(meter, 'docker', { ...engines, DOCKER_HOST: host, CALLBOX_IMAGE: image });
});
