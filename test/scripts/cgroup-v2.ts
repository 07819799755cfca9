// npm run test:cgroup-v2: proves the native runtime's limits on cgroup v2, whatever this machine
// has, as root and as a user with a delegated cgroup.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { type Sandbox, Sandboxes } from '#sandbox';
import { Deferred } from '../../libs/runtimes/src/deferred.js';
import type { SpawnLauncher } from '../../libs/runtimes/src/native/launcher-process.js';
import { openNativeOn } from '../../libs/runtimes/src/native/native-runtime.js';
import { bootGuestMachine, type GuestMachine, LAUNCHER_PORT } from './guest-machine.js';

const KERNEL_FOLDER = '.cache/kernel';
const FETCH_KERNEL = `
  apt-get download $(apt-cache depends linux-image-cloud-amd64 | awk '/Depends/ { print $2 }')
  dpkg-deb --fsys-tarfile *.deb | tar -x --strip-components=2 --wildcards './boot/vmlinuz-*'
  rm *.deb`;

const SERVICE = '/sys/fs/cgroup/service';
const CONTAINER = `${SERVICE}/callbox-*/0`;
const LIMITS = { memoryMb: 24, processes: 10, cpus: 0.25 };
const REQUESTER = { tenant: { name: 'test', quotas: undefined } };
const log = { debug() {}, info() {}, warn() {} };

function debianKernel(): string {
  mkdirSync(KERNEL_FOLDER, { recursive: true });
  const find = (): string | undefined =>
    readdirSync(KERNEL_FOLDER).find((name) => name.startsWith('vmlinuz-'));
  if (!find()) {
    execFileSync('sh', ['-ec', FETCH_KERNEL], { cwd: KERNEL_FOLDER, stdio: 'inherit' });
  }
  return resolve(KERNEL_FOLDER, find() ?? '');
}

/** A serial port has no end of input, so a signal stands for that. */
function launchersIn({ shell, port }: GuestMachine, user: string): [SpawnLauncher, () => void] {
  const commandFor = (args: readonly string[]): string => {
    // Where an earlier launcher has moved the service's processes to.
    const enter = `echo 0 >$(ls ${SERVICE}/callbox.server/cgroup.procs 2>/dev/null || echo ${SERVICE}/cgroup.procs)`;
    const launcher = `launcher ${args.join(' ')}`;
    // In a process group of its own, as the server starts it.
    return `(${enter}; exec setsid ${user === 'root' ? launcher : `su ${user} -c 'exec ${launcher}'`})`;
  };
  let killLatest = (): void => undefined;

  const spawn: SpawnLauncher = (args) => {
    const output = new PassThrough();
    if (args[0] === 'sweep') {
      const exited = shell(commandFor(args)).then(() => undefined, String);
      return { input: new PassThrough(), output, exited, kill() {} };
    }

    const signalled = new Deferred();
    let signal = 'TERM';
    const exited = shell(`${commandFor(args)} <>${LAUNCHER_PORT} >&0 2>/dev/console & pid=$!`)
      .then(() => signalled.promise)
      .then(() => shell(`kill -${signal} $pid; wait $pid`))
      .then(() => undefined, String)
      .finally(() => port.unpipe(output));
    port.pipe(output);

    const input = new Writable({
      write: (chunk: Buffer, _encoding, done) => void port.write(chunk, done),
      final: () => signalled.resolve(),
    });
    killLatest = () => {
      signal = 'KILL';
      signalled.resolve();
    };
    return { input, output, exited, kill: killLatest };
  };
  return [spawn, () => killLatest()];
}

function pass(what: string): void {
  console.log(`ok  ${what}`);
}

async function proveLimits(
  { commands, unenforced }: Sandbox,
  { shell }: GuestMachine,
): Promise<void> {
  assert.doesNotMatch(unenforced.join('\n'), /limited/);

  const stated = await commands.run({ shell: 'cd /sys/fs/cgroup; cat memory.max cpu.max; nproc' });
  assert.equal(stated.stdout.bytes.toString(), `${LIMITS.memoryMb << 20}\n25000 100000\n1\n`);
  pass('programs can read their limits in their own cgroup');

  const hog = await commands.run({
    argv: ['dd', 'if=/dev/zero', 'of=/dev/null', 'bs=48M', 'count=1'],
  });
  assert.equal(hog.verdict, 'MEMORY_LIMIT');
  pass(`48 MiB in a sandbox of ${LIMITS.memoryMb} gives MEMORY_LIMIT`);

  const count = async (): Promise<number[]> =>
    (
      await shell(
        `awk '/^(usage_usec|nr_periods|nr_throttled)/ { print $2 }' ${CONTAINER}/cpu.stat`,
      )
    )
      .split('\n')
      .map(Number);
  const before = await count();
  const spin = await commands.run({ shell: 'while :; do :; done', limits: { cpuMs: 1000 } });
  const [usedUs = 0, periods = 0, throttled = 0] = (await count()).map(
    (value, index) => value - (before[index] ?? 0),
  );
  const share = usedUs / (periods * 100_000);
  assert.equal(spin.verdict, 'CPU_LIMIT');
  assert(throttled > 0 && share < 1.2 * LIMITS.cpus, `It had ${share} of a CPU.`);
  pass(`a busy loop has ${share.toFixed(2)} of a CPU, where ${LIMITS.cpus} is allowed`);

  const forks = await commands.run({ shell: 'for n in $(seq 30); do sleep 999 & echo $n; done' });
  const made = forks.stdout.bytes.toString().split('\n').length - 1;
  assert.match(forks.stderr.bytes.toString(), /can't fork/);
  assert(made > 0 && made < LIMITS.processes);
  pass(`fork fails after ${made} children, where ${LIMITS.processes} processes are allowed`);
}

async function proveAs(user: string, machine: GuestMachine): Promise<void> {
  const { shell } = machine;
  const cgroups = (): Promise<string> => shell(`find ${SERVICE} -mindepth 1 -type d | wc -l`);
  console.log(`As ${user}:`);
  await shell(`mkdir ${SERVICE}; chown -R ${user === 'root' ? 0 : user} ${SERVICE}`);
  // It stands for the server, which shares the launcher's cgroup.
  await shell(`sleep 9999 & server=$!; echo $server >${SERVICE}/cgroup.procs`);

  const [spawn, killLauncher] = launchersIn(machine, user);
  const image = { id: undefined, folder: '', environment: [], release: () => Promise.resolve() };
  const images = { hold: () => Promise.resolve(image), list: () => Promise.resolve([]) };
  const runtime = await openNativeOn(
    {
      spawn,
      launcherPath: '',
      helperPath: '/usr/bin/helper',
      layersFolder: '/tmp/layers',
      images,
      readFacts: () => Promise.resolve({}),
    },
    { dataDir: '', log, relaysStreams: true },
  );
  const queue = { maxSandboxes: 2, maxQueued: 0, queueWaitSeconds: 1 };
  const sandboxes = new Sandboxes({ runtime, defaultImage: 'host', log, ...queue });
  const create = (): Promise<Sandbox> => sandboxes.create({ limits: LIMITS }, REQUESTER);
  const assertAsFound = async (): Promise<void> => {
    assert.equal(await cgroups(), '0');
    const left = await shell(`cat ${SERVICE}/cgroup.subtree_control ${SERVICE}/cgroup.procs`);
    assert.equal(left.trim(), await shell('echo $server'));
  };

  const box = await create();
  await proveLimits(box, machine);
  await sandboxes.destroy(box.id, REQUESTER);
  assert.equal(await cgroups(), '2');
  pass("a destroyed sandbox's cgroup is gone, with what ran in it");

  const { connection } = await create();
  killLauncher();
  await new Promise((resolve) => connection.onEnd(resolve));
  await assertAsFound();
  pass('after kill -9 of the launcher, the cgroup is as it was found');

  await create();
  await sandboxes.close();
  await assertAsFound();
  pass('and so it is after a new launcher has stopped in good order');
  await shell(`kill $server; wait $server; rmdir ${SERVICE}`);
}

const machine = await bootGuestMachine(process.argv[2] ?? debianKernel());
try {
  console.log(await machine.shell('uname -sr'));
  await machine.shell('echo +memory +pids +cpu >/sys/fs/cgroup/cgroup.subtree_control');
  await proveAs('root', machine);
  await proveAs('user', machine);
} finally {
  await machine.stop();
}
