// The instructor's files that are put into a sandbox.
import { posix } from 'node:path';
import type { z } from 'zod';
import {
  atMostOne,
  checked,
  content,
  findFiles,
  flag,
  listOf,
  mapping,
  mode,
  pathInWork,
  text,
  workPath,
} from './values.js';

export const MAX_FILES = 1000;

export interface GivenFile {
  readonly path: string;
  readonly data: Buffer;
  readonly mode: number;
  /** The student's code cannot change, replace or remove it. */
  readonly isProtected: boolean;
}

const FILE_KEYS = {
  path: workPath.optional().describe('Where it goes, from /work. Left out: the name of "from".'),
  from: text
    .transform(checked((from) => ({ from, found: findFiles(from) })))
    .optional()
    .describe('A file or folder beside the assignment.'),
  data: content.optional().describe('Its content: text, or { base64: }.'),
  mode: mode
    .optional()
    .describe('Octal. Left out: 0755 for a script or a program, and otherwise 0644.'),
};

/** A checkout on Windows has lost its execute bits. */
export function modeFor({
  data,
  mode: found = 0,
}: {
  data: Buffer;
  mode?: number | undefined;
}): number {
  const start = data.toString('latin1', 0, 4);
  return found & 0o100 || start.startsWith('#!') || start === '\x7fELF' ? 0o755 : 0o644;
}

function filesOf(
  given: z.output<z.ZodObject<typeof FILE_KEYS>>,
  isProtected: boolean,
): GivenFile[] {
  const found = atMostOne({
    from: given.from?.found,
    data: given.data && [{ path: '', data: given.data }],
  });
  if (!found || (given.path === undefined && !given.from)) {
    throw new Error('It needs "from", or both "path" and "data".');
  }
  const top = given.path ?? posix.basename(given.from?.from.replaceAll('\\', '/') ?? '');
  return found.map((file) => ({
    path: pathInWork(posix.join(top, file.path)),
    data: file.data,
    mode: given.mode ?? modeFor(file),
    isProtected,
  }));
}

export const inputFiles = listOf(
  mapping(FILE_KEYS, 'from').transform(checked((given) => filesOf(given, false))),
  MAX_FILES,
);

export const providedFiles = listOf(
  mapping(
    { ...FILE_KEYS, writable: flag.optional().describe("The student's code may change it.") },
    'from',
  ).transform(checked((given) => filesOf(given, !given.writable))),
  MAX_FILES,
);
