// A sandbox with one file of each kind, and shorthand for tables of calls, for tests of file calls.
import { expect } from '@jest/globals';
import { sandbox } from './box.js';

const FILES = [
  { path: 'file', data: 'hello' },
  { path: 'secret', data: '', mode: '0000' },
  { path: 'readonly', data: '', mode: '0444' },
  ...['full', 'closed', 'fixed'].map((folder) => ({ path: `${folder}/inner`, data: 'inner' })),
];

const LINKS = { link: 'file', dirlink: 'dir', dangling: 'missing', loop: 'loop', here: '.' };

/** Descriptors 3 to 8 are bound to "r", "w", "rw", "dir", "closed" and "path". */
export async function withSampleFiles({ files = [], ...input } = {}) {
  const box = await sandbox({ ...input, files: [...FILES, ...files] });
  await run(box, [
    { mkdir: { path: 'dir' } },
    { mkfifo: { path: 'fifo' } },
    { mknod: { path: 'socket', type: 'SOCKET' } },
    ...Object.entries(LINKS).map(([path, target]) => ({ symlink: { target, path } })),
    { open: { path: 'file', as: 'r' } },
    { open: { path: 'file', flags: ['O_WRONLY'], as: 'w' } },
    { open: { path: 'file', flags: ['O_RDWR'], as: 'rw' } },
    { open: { path: 'dir', as: 'dir' } },
    { open: { path: 'closed', as: 'closed' } },
    { open: { path: 'file', flags: ['O_PATH'], as: 'path' } },
    { chmod: { path: 'closed', mode: '0600' } },
    { chmod: { path: 'fixed', mode: '0555' } },
  ]);
  return box;
}

/** A user who owns nothing. */
export const STRANGER = { uid: 2000, gid: 2000 };
export const ROOT = { uid: 0, gid: 0 };

/** No process can map the first pages, so no call can use this. */
export const BAD_POINTER = { address: 8, length: 4 };

/** The same steps, made by the process that `spawn` gave. */
export function by({ pid }, steps) {
  return steps.map((step) =>
    Object.fromEntries(
      Object.entries(step).map(([call, args]) => [call, { ...args, process: pid }]),
    ),
  );
}

/** Makes calls that must all succeed, and gives their results. */
export async function run(box, steps) {
  const { results } = await box.batch(steps);
  const bad = results.filter(({ state, errno }) => state !== 'RETURNED' || errno !== null);
  expect(bad.map(({ trace }) => trace)).toEqual([]);
  return results;
}

/** Makes calls that must all fail as the first does, and gives the first's result for `fails`. */
export async function failAlike(box, steps) {
  const { results } = await box.batch(steps);
  const odd = results.filter(({ errno }) => errno !== results[0].errno);
  expect(odd.map(({ trace }) => trace)).toEqual([]);
  return results[0];
}

/** The body of a `fails` test whose calls need nothing but a sandbox with the sample files. */
export function refused(...steps) {
  return async () => failAlike(await withSampleFiles(), steps.flat());
}

/** One step of `call` for each set of arguments. */
export function each(call, ...argumentSets) {
  return argumentSets.map((args) => ({ [call]: args }));
}

/** Uses up the inodes of /work, in a sandbox whose diskMb is 1. */
export async function exhaustInodes(box) {
  const steps = Array.from({ length: 512 }, (_, index) => ({ mknod: { path: `filler${index}` } }));
  const { results } = await box.batch(steps, { stopOnError: true });
  expect(results.at(-1).errno).toBe('ENOSPC');
}

/** Paths that no call can follow in a sandbox with the sample files, by the errno that each gives. */
export const BAD_PATHS = {
  EACCES: ['closed/inner'],
  EFAULT: [{ address: 0 }, BAD_POINTER],
  ELOOP: ['loop/x', `${'here/'.repeat(41)}file`],
  ENAMETOOLONG: ['n'.repeat(256), `${'n'.repeat(256)}/x`, `${'./'.repeat(2047)}xx`],
  ENOENT: ['', 'missing/x', 'dangling/x', 'missing/.'],
  ENOTDIR: ['file/x', 'link/x', 'file/.', 'fifo/..'],
};

/** The same, for descriptors that a relative path cannot start from. */
export const BAD_STARTS = { EACCES: ['closed'], EBADF: [99, -1], ENOTDIR: ['r', 'path'] };

/** Every way for a path to give `errno`, through `call` and through each of its *at variants. */
export function badPaths(errno, [call, ...atCalls], args = {}) {
  const paths = (BAD_PATHS[errno] ?? []).map((path) => ({ ...args, path }));
  const starts = (BAD_STARTS[errno] ?? []).map((dirFd) => ({ ...args, dirFd, path: 'inner' }));
  return [...each(call, ...paths), ...atCalls.flatMap((at) => each(at, ...paths, ...starts))];
}

export async function statOf(box, path) {
  return (await box.lstat({ path })).stat;
}
