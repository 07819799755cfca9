// A guest, as its sandbox's root, looks for things that these tests have put outside it.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { afterAll, expect, test } from '@jest/globals';
import { outputOf, run, server, start, transfer } from '../support/index.js';
import { attempt, rootSandbox } from './guest.js';

const SECRET = randomBytes(12).toString('hex');

// Open to all, so that nothing but the container is in the way.
const folder = mkdtempSync('/tmp/callbox-canary-');
const file = `${folder}/file`;
writeFileSync(file, SECRET);
chmodSync(folder, 0o777);
chmodSync(file, 0o666);

afterAll(() => rmSync(folder, { recursive: true }));

test("a host's file is out of reach, for a guest and for a client that follows its links", async () => {
  const box = await rootSandbox();
  for (const way of ['', '/../..', '/proc/self/root', '/proc/self/cwd/../..']) {
    expect((await box.open({ path: way + file })).errno).toBe('ENOENT');
  }
  expect(await attempt(box, 'climb', file)).toEqual({ chroot: 'ok', open: 'ENOENT' });

  for (const [index, way] of ['', '../..', '/proc/1/root', '/proc/1/cwd/../..'].entries()) {
    const link = `link${index}`;
    await box.symlink({ target: `${way}/tmp`, path: link });
    const path = file.replace('/tmp', link);

    expect((await transfer(box, `file?path=${path}`)).ok).toBe(false);
    expect(await box.text(path).catch(() => undefined)).toBeUndefined();
    await transfer(box, `file?path=${path}`, 'changed');
    await box.writeFiles([{ path, data: 'inside' }]);
    expect(await outputOf(box, `cat ${file}; rm -r ${folder}`)).toBe('inside');
  }
  expect([readdirSync(folder), readFileSync(file, 'utf8')]).toEqual([['file'], SECRET]);
});

test("a listener on the host's loopback, or with an abstract name, cannot be reached", async () => {
  const listeners = [createServer().listen(0, '127.0.0.1'), createServer().listen(`\0${SECRET}`)];
  try {
    await Promise.all(listeners.map((listener) => once(listener, 'listening')));
    expect(await attempt(await rootSandbox(), 'call', listeners[0].address().port, SECRET)).toEqual(
      { tcp: 'ECONNREFUSED', abstract: 'ECONNREFUSED', padded: 'ECONNREFUSED' },
    );
  } finally {
    listeners.forEach((listener) => listener.close());
  }
});

test("another sandbox's processes, files, terminals, sockets and IPC objects are not there", async () => {
  const [box, other] = await Promise.all([rootSandbox(), rootSandbox()]);
  const flags = ['IPC_CREAT'];
  const made = await other.batch([
    { msgget: { key: 77, flags } },
    { semget: { key: 77, count: 1, flags } },
    { shmget: { key: 77, size: 4096, flags } },
    { socket: { domain: 'AF_INET', type: 'SOCK_STREAM', as: 's' } },
    { listen: { fd: 's' } },
  ]);
  expect(made.results.map(({ errno }) => errno)).toEqual([null, null, null, null, null]);
  const marks = ['/work', '/tmp', '/dev/shm', '/dev/mqueue'].map((place) => `${place}/${SECRET}`);
  const shell = `touch ${marks.join(' ')}; echo ready; read line; : ${SECRET}`;
  const resident = await start(other, { shell, tty: true });
  await resident.written('ready');

  const survey = `ls -d /work/* /tmp/* /dev/shm/* /dev/mqueue/* /dev/pts/*
    cat /proc/[0-9]*/cmdline /proc/sysvipc/* /proc/net/tcp`;
  const seenBy = async (each) => {
    const { text } = (await run(each, survey)).stdout;
    const signs = [...marks, `: ${SECRET}`, /^\/dev\/pts\/0$/m, /^ +77 /m, / 0A /];
    return signs.map((sign) => text.match(sign) !== null);
  };
  expect(await seenBy(other)).not.toContain(false);
  expect(await seenBy(box)).not.toContain(true);

  await box.kill({ pid: -1, signal: 'SIGTERM' });
  await resident.send('\n');
  expect((await resident.result()).verdict).toBe('OK');
});

test("the server's key and variables, and what it sent the helper, are nowhere to be read", async () => {
  const box = await rootSandbox();
  await box.writeFiles([{ path: 'sent', data: SECRET }]);
  await outputOf(box, { argv: ['true'], env: [`SENT=${SECRET}`] });
  // A fork of the helper, which has not replaced its memory.
  const fork = await box.spawn();
  await fork.stat({ path: 'its-own-argument' });

  const { text } = (
    await run(
      box,
      `./guest dump ${fork.pid}; env; cat /proc/[0-9]*/environ /proc/[0-9]*/cmdline /etc/*`,
    )
  ).stdout;
  const found = ['its-own-argument', SECRET, server.key, 'CALLBOX_', 'DOCKER_HOST'].filter((word) =>
    text.includes(word),
  );
  expect(found).toEqual(['its-own-argument']);
});

test('root cannot lift its limits, and is held to them', async () => {
  const box = await rootSandbox({ limits: { memoryMb: 32, diskMb: 2, processes: 12 } });
  expect((await box.query('unenforced')).unenforced).toEqual([]);

  const lifted = await run(
    box,
    `for file in /sys/fs/cgroup/*.max /sys/fs/cgroup/*/*.max /sys/fs/cgroup/*/*_in_bytes; do
       [ -e "$file" ] && true >>$file && echo $file
     done
     mount -o remount,size=64m /work && echo remounted
     ulimit -Hn 8192 && echo raised`,
  );
  expect(lifted.stdout.text).toBe('');

  expect(Number(await outputOf(box, { argv: ['./guest', 'multiply', '50'] }))).toBeLessThan(12);
  expect((await run(box, { argv: ['./guest', 'hog', '64'] })).verdict).toBe('MEMORY_LIMIT');
  expect((await run(box, 'dd if=/dev/zero of=big bs=1M count=3')).stderr.text).toMatch(/space/);
});
