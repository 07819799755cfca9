// A user with no cgroup, whose sandboxes the helper holds by measuring. Every hog has a bounded size.
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { NO_OBSERVATION } from '#sandbox';
import { CALLS } from '#syscalls';
import { HOG, hog } from '../e2e/support/hog.js';
import { program } from '../e2e/support/programs.js';
import { Fixture } from './fixture.js';
import { eventually } from './host.js';
import { REQUESTER, sandboxesAsNobody } from './nobody.js';

/** Maps a file again and again, and reads all 100 MiB of that. */
const MAPPER = program(
  'mapper',
  `#include <fcntl.h>
   #include <sys/mman.h>
   #include <unistd.h>
   int main(int count, char **words) {
     int file = open(words[1], O_RDONLY), sum = 0;
     long size = lseek(file, 0, SEEK_END);
     for (long total = 0; total < 100 << 20; total += size) {
       volatile char *bytes = mmap(0, size, PROT_READ, MAP_PRIVATE, file, 0);
       for (long at = 0; at < size; at += 4096) sum += bytes[at];
     }
   }`,
);

const fixture = new Fixture();
let sandboxes;

beforeAll(async () => {
  sandboxes = await sandboxesAsNobody(fixture, 0);
});
afterAll(() => sandboxes.close());

async function measured(limits = {}, from = sandboxes) {
  const box = await from.create(
    { files: [HOG, MAPPER], limits: { memoryMb: 32, ...limits } },
    REQUESTER,
  );
  expect(box.unenforced).toContainEqual(expect.stringMatching(/^Memory is held by measuring/));
  return box;
}

async function verdictOf(box, command) {
  return (await box.commands.run(typeof command === 'string' ? { shell: command } : command))
    .verdict;
}

const call = (box, name, args = {}) =>
  box.calls.call({ definition: CALLS.get(name), args }, NO_OBSERVATION);

test.each([
  'take 64',
  'child take 64',
  'take 64 sleep 99999',
  'ignored take 64 sleep 99999',
  'thread take 64 sleep 99999',
  'shared 64 sleep 99999',
  'memfd 64 sleep 99999',
  'sysv 64',
])('"%s" in 32 MiB is MEMORY_LIMIT, and the sandbox goes on', async (steps) => {
  const box = await measured();
  expect(await verdictOf(box, hog(steps))).toBe('MEMORY_LIMIT');
  expect((await call(box, 'getpid')).errno).toBeNull();
});

test('processes and files count together', async () => {
  const box = await measured({ diskMb: 24 });
  const crowd = { ...hog('children 8 take 6 sleep 99999'), limits: { wallMs: 1500 } };
  expect(await verdictOf(box, crowd)).toBe('MEMORY_LIMIT');

  expect(await verdictOf(box, 'head -c 20M /dev/zero >/tmp/a')).toBe('OK');
  expect(await verdictOf(box, hog('take 20 sleep 99999'))).toBe('MEMORY_LIMIT');
  expect(await verdictOf(box, 'head -c 20M /dev/zero >/dev/shm/b')).toBe('MEMORY_LIMIT');
  expect(await verdictOf(box, 'rm /tmp/a /dev/shm/b; ./hog take 20 sleep 100')).toBe('OK');
});

test('what is shared counts once, and mapped files of the image do not count', async () => {
  const box = await measured();
  for (const command of [
    hog('take 20 children 8 sleep 200'),
    hog('take 20 spawn 200'),
    hog('shared 20 children 4 sleep 200'),
    hog('memfd 20 children 4 sleep 200'),
    { argv: ['./mapper', '/bin/sh'] },
    'for round in 1 2 3; do ./hog take 20; done',
  ]) {
    expect([command, await verdictOf(box, command)]).toEqual([command, 'OK']);
  }
  expect(await verdictOf(box, hog('take 20 die'))).toBe('SIGNALED');
});

test('the largest process is killed, and only its command is told so', async () => {
  const box = await measured({ memoryMb: 64 });
  const large = await box.commands.start(hog('take 44 say held sleep 99999'), false);
  await eventually(() => large.output.dataOf(false).size > 0);
  const small = await box.commands.start(hog('take 30 read'), false);

  expect((await large.ended()).verdict).toBe('MEMORY_LIMIT');
  small.sendInput(Buffer.of(), true);
  expect((await small.ended()).verdict).toBe('OK');
});

test('a controlled process is held too', async () => {
  const box = await measured();
  const flags = ['MAP_PRIVATE', 'MAP_ANONYMOUS', 'MAP_POPULATE'];
  await call(box, 'mmap', { length: 64 << 20, prot: ['PROT_READ', 'PROT_WRITE'], flags });
  await eventually(async () => (await verdictOf(box, 'grep -qs controlled /proc/*/comm')) !== 'OK');
});

test('the processes of several users are held to one total', async () => {
  const withIds = await sandboxesAsNobody(fixture, 1);
  const box = await measured({ processes: 16 }, withIds);
  const first = await box.commands.start({ ...hog('children 13 say up read'), uid: 1 }, false);
  await eventually(() => first.output.dataOf(false).text === 'up\n'.repeat(13));

  // A chain of processes, each of which ends when its child has. The last waits for ever.
  const chain = { ...hog(`${'child '.repeat(12)}read`), uid: 2 };
  expect((await (await box.commands.start(chain, false)).ended()).verdict).toBe('OK');
  expect(first.running).toBe(true);
  await withIds.close();
});
