// The files that a test expects. They are read out of the sandbox, and compared here.
import { posix } from 'node:path';
import { CallboxError, limitExceeded } from '#errors';
import { downloadFile, listImageWork, RANGES, type Sandbox } from '#sandbox';
import { formatMode } from '#syscalls';
import type { FileExpectation } from '../assignment/expectations.js';
import { quote } from '../intake/wording.js';
import type { Problem } from '../results.js';
import { excerptOf } from './evidence.js';
import { checkText, type Pids } from './text-check.js';
import { bytesOfNode, MAX_WORK_BYTES, rawPath, textOfPath, Tree, WORK } from './tree.js';

const MAX_COMPARED_BYTES = 64 << 20;

const UNREADABLE: readonly string[] = ['BAD_USER_INPUT', 'NOT_FOUND'];

const NOUNS: Readonly<Record<string, string>> = {
  FILE: 'a regular file',
  DIRECTORY: 'a folder',
  SYMLINK: 'a symbolic link',
  FIFO: 'a FIFO',
  SOCKET: 'a socket',
};

export function rootOf(path: string): string {
  return rawPath(posix.resolve(WORK, path));
}

/** Undefined for what cannot be read, as where the program has put a link to /proc above it. */
export async function readLarge(
  sandbox: Sandbox,
  path: string,
  mostBytes: number = MAX_COMPARED_BYTES,
): Promise<Buffer | undefined> {
  const parts: Buffer[] = [];
  let size = 0;
  try {
    for await (const bytes of (await downloadFile(sandbox, path, {})).content) {
      parts.push(bytes);
      if ((size += bytes.length) > mostBytes) {
        break;
      }
    }
  } catch (error) {
    sandbox.checkAlive();
    if (error instanceof CallboxError && UNREADABLE.includes(error.code)) {
      return undefined;
    }
    throw error;
  }
  return Buffer.concat(parts);
}

/** Undefined if there is none. Of a file with more than `mostBytes`, it gives only somewhat more than that. */
export async function readRegularFile(
  sandbox: Sandbox,
  path: string,
  mostBytes: number,
): Promise<Buffer | undefined> {
  const status = await sandbox.peeker.status(rootOf(path), false);
  return status?.type === 'FILE' ? readLarge(sandbox, path, mostBytes) : undefined;
}

/** What a program can do to make this fail, such as to leave too much, is LIMIT_EXCEEDED. */
export function readWork(sandbox: Sandbox): Promise<Tree> {
  return Tree.read(sandbox, WORK, MAX_WORK_BYTES).catch((error: unknown) => {
    sandbox.checkAlive();
    throw error instanceof CallboxError && UNREADABLE.includes(error.code)
      ? limitExceeded(error.message)
      : error;
  });
}

/** Python writes these by itself, with the source's time in them. */
export function isCache(path: string): boolean {
  return path.split('/').includes('__pycache__');
}

/** Fails for a file in /work that was not there at the start, and is not among `files`. */
export async function checkNoOtherFiles(
  sandbox: Sandbox,
  files: readonly FileExpectation[],
  start: Tree,
): Promise<Problem[]> {
  const expected = new Set(files.map(({ path }) => rootOf(path)));
  const detail = { target: false, content: false, sha256: false };
  const { entries } = await sandbox.tree.snapshot(
    { root: WORK, maxEntries: RANGES.maxEntries.most },
    detail,
  );
  const fromImage = await listImageWork(sandbox);
  return [...entries]
    .filter((entry) => !expected.has(entry.rawPath))
    .map((entry) => entry.rawPath.slice(WORK.length + 1))
    .filter((path) => !start.nodes.has(path) && !fromImage.has(path) && !isCache(path))
    .map((path) => ({ message: `The file ${quote(textOfPath(path))} must not exist, but does.` }));
}

export async function checkFile(
  sandbox: Sandbox,
  expected: FileExpectation,
  pids: Pids,
  subject: string = `The file ${JSON.stringify(expected.path)}`,
): Promise<Problem[]> {
  const { path, data, mode, type, target, size, absent } = expected;
  const root = rootOf(path);
  const problem = (words: string): Problem[] => [{ message: `${subject} ${words}.` }];

  const detail = { target: target !== undefined, content: data !== undefined, sha256: false };
  const { entries, errno } = await sandbox.tree.snapshot({ root, maxEntries: 1 }, detail);
  if (absent || errno !== null) {
    return (errno !== null) === !!absent
      ? []
      : problem(absent ? 'must not exist, but does' : 'does not exist');
  }

  // A folder's snapshot has what is in it, and not the folder.
  const entry = [...entries].find((each) => each.rawPath === root);
  const status = entry ?? (await sandbox.peeker.status(root, false));
  if (type && status?.type !== type.toUpperCase()) {
    return problem(
      `is ${NOUNS[status?.type ?? ''] ?? 'something else'}, and not ${NOUNS[type.toUpperCase()]}`,
    );
  }

  const problems = [
    mode !== undefined &&
      status?.mode !== formatMode(mode) &&
      `has mode ${status?.mode}, and not ${formatMode(mode)}`,
    size !== undefined &&
      Number(status?.size) !== size &&
      `has ${status?.size} bytes, and not ${size}`,
    target !== undefined &&
      entry?.target !== target &&
      `points to ${JSON.stringify(entry?.target?.slice(0, 200))}, and not to ${JSON.stringify(target)}`,
  ].flatMap((words) => (words ? problem(words) : []));

  if (!data || !entry) {
    return problems;
  }
  if (entry.size > MAX_COMPARED_BYTES) {
    return [...problem(`has ${entry.size} bytes, which is too many to compare`), ...problems];
  }
  const bytes =
    entry.content && !entry.content.truncated
      ? entry.content.bytes
      : await readLarge(sandbox, path);
  return [
    ...(bytes ? checkText(subject, bytes, data, pids) : problem('cannot be read')),
    ...problems,
  ];
}

/** `start` is what /work held when the test began, if that is known. */
export async function checkFiles(
  sandbox: Sandbox,
  files: readonly FileExpectation[],
  pids: Pids,
  start?: Tree,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const expected of files) {
    const file = posix.resolve(WORK, expected.path);
    for (const problem of await checkFile(sandbox, expected, pids)) {
      const node = problem.actual && start?.nodes.get(rawPath(posix.relative(WORK, file)));
      const held = node?.item.kind === 'FILE' && bytesOfNode(node);
      const before =
        held && excerptOf(held, Math.min(problem.difference?.actual ?? 0, held.length));
      problems.push({ ...problem, file, ...(before && { before }) });
    }
  }
  return problems;
}
