// An independent check of the encoder: the same random calls, made through the API in one sandbox
// and by a C program in another, must give the same answers and leave the same files.
import { expect, test } from '@jest/globals';
import { sandbox } from '../support/index.js';
import { DIRECT_PATH, directProgram, lineOf } from './direct.js';
import { CALL_NAMES, randomCalls } from './random-calls.js';

const SEEDS = Array.from({ length: 12 }, (_, index) => index + 1);
const LENGTH = 500;
/** Times up to this were set by a call. Later ones are the clock's, and differ. */
const LATEST_CHOSEN_TIME = 1000;

const sequences = SEEDS.map((seed) => randomCalls(seed, LENGTH));

async function finalTree(box) {
  const fields = 'path type mode uid gid size nlink target sha256 mtime { sec nsec }';
  return [...(await box.tree(fields)), ...(await box.tree(fields, '/tmp'))]
    .filter(({ path }) => path !== DIRECT_PATH)
    .map((entry) => ({ ...entry, mtime: entry.mtime.sec <= LATEST_CHOSEN_TIME && entry.mtime }));
}

async function runDirectly(index) {
  const box = await sandbox({ files: [directProgram(sequences)] });
  await box.fork({ as: 'child' });
  await box.in('child').execve({ path: DIRECT_PATH, argv: ['direct', `${index}`] });
  expect((await box.waitpid({ pid: 'child', waitMs: 30_000 })).status.exitCode).toBe(0);
  const { stdout } = await box.query('stdout { text }');
  return { lines: stdout.text.split('\n').slice(1), tree: await finalTree(box) };
}

async function singly(box, calls) {
  const results = [];
  for (const { call, args } of calls) {
    results.push(await box[call](args));
  }
  return results;
}

async function batched(box, calls) {
  return (await box.batch(calls.map(({ call, args }) => ({ [call]: args })))).results;
}

/** Gives the API's results, once they have been found to agree. */
async function compare(index, send) {
  const calls = sequences[index];
  const box = await sandbox();
  await box.sigaction({ signal: 'SIGPIPE', handler: 'SIG_IGN' });
  const [results, direct] = await Promise.all([send(box, calls), runDirectly(index)]);

  const labelled = (line, step) => `seed ${SEEDS[index]}: ${calls[step].statement} ${line}`;
  expect(results.map(lineOf).map(labelled)).toEqual(direct.lines.map(labelled));
  expect(await finalTree(box)).toEqual(direct.tree);
  expect(direct.tree).not.toEqual([]);
  return results;
}

test('random calls made one at a time agree with glibc', async () => {
  expect(await compare(0, singly)).toHaveLength(LENGTH);
});

test('random batches agree with glibc, over every call and many errors', async () => {
  const results = [];
  for (const index of SEEDS.keys()) {
    results.push(...(await compare(index, batched)));
  }

  const succeeded = new Set(results.filter(({ errno }) => errno === null).map(({ call }) => call));
  expect(CALL_NAMES.filter((call) => !succeeded.has(call))).toEqual([]);
  const errors =
    'EACCES EAGAIN EBADF EEXIST EINVAL EISDIR ELOOP ENAMETOOLONG ENODATA ENOENT ENOTDIR ENXIO EOPNOTSUPP EPERM EROFS ESPIPE EXDEV';
  const seen = new Set(results.map(({ errno }) => errno));
  expect(errors.split(' ').filter((errno) => !seen.has(errno))).toEqual([]);
}, 180_000);
