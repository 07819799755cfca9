// The parts of a run that are kept for the student to see.
import { CallboxError } from '#errors';
import type { CommandResult, Sandbox } from '#sandbox';
import type { Evidence, Excerpt, FileChange, Problem, Run } from '../results.js';
import { ADDRESS } from './trace-excerpt.js';
import { textOfPath, type Tree, WORK } from './tree.js';

/** Of one submission's failed tests of each visibility, how many are run again for a trace to show. */
export const MAX_RETRACED = 3;

const EXCERPT_BYTES = 2048;
const BYTES_BEFORE_FOCUS = 512;
const MAX_PROBLEMS = 10;
const MAX_CHANGES = 40;
const LONGEST_LINE = 400;

const NO_DETAIL = { target: false, sha256: false, content: false };

/** A student's program can bring these about, by killing the test's own process or filling the sandbox. */
const STUDENTS_ERRORS: readonly string[] = ['PROCESS_GONE', 'PROCESS_BUSY', 'LIMIT_EXCEEDED'];

/** Turns an error that the student's program caused into a problem, and rethrows any other. */
export function asProblems(error: unknown): Problem[] {
  if (error instanceof CallboxError && STUDENTS_ERRORS.includes(error.code)) {
    return [{ message: `The test could not go on. ${error.message}` }];
  }
  throw error;
}

export function evidenceOf(problems: readonly Problem[], runs: readonly Run[] = []): Evidence {
  return { problems: problems.slice(0, MAX_PROBLEMS), runs, changes: [], trace: [] };
}

/** The first bytes or, if the offset `focus` lies past them, those around it, from a line's start if possible. */
export function excerptOf(bytes: Buffer, focus: number = 0, most: number = EXCERPT_BYTES): Excerpt {
  let offset = focus < most - BYTES_BEFORE_FOCUS ? 0 : focus - BYTES_BEFORE_FOCUS;
  const lineEnd = offset > 0 ? bytes.subarray(offset, focus).indexOf('\n') : -1;
  offset += lineEnd + 1;
  return { base64: bytes.toString('base64', offset, offset + most), offset, size: bytes.length };
}

export function runOf(
  command: string,
  ending: string,
  { stdout, stderr }: CommandResult,
  stdin?: Buffer,
  most?: number,
): Run {
  return {
    command: command.slice(0, EXCERPT_BYTES),
    ending,
    ...(stdin?.length && { stdin: excerptOf(stdin) }),
    stdout: excerptOf(stdout.bytes, 0, most),
    stderr: excerptOf(stderr.bytes, 0, most),
  };
}

/** Addresses, inode numbers and pids differ from run to run, and the same work must get the same words. */
export function withoutVaryingNumbers(message: string): string {
  return message
    .replace(ADDRESS, '...')
    .replace(/\b(pipe|socket):\[\d+\]/g, '$1')
    .replace(/\b(process|parent|child of) \d+ \(([^()]*)\)/gi, '$1 $2')
    .replace(/\b((?:clone|v?fork)\([^()]*\)) = \d+/g, '$1');
}

/** How /work differs from what was put there. */
export async function changesIn(sandbox: Sandbox, start: Tree): Promise<FileChange[]> {
  const { entries, truncated } = await sandbox.tree.snapshot(
    { root: WORK, maxEntries: start.nodes.size + MAX_CHANGES },
    NO_DETAIL,
  );
  const unseen = new Map(start.nodes);
  const changes: FileChange[] = [];

  for (const entry of entries) {
    const path = entry.rawPath.slice(WORK.length + 1);
    const before = unseen.get(path)?.item;
    unseen.delete(path);

    const hasNewContent =
      entry.type !== 'DIRECTORY' &&
      (entry.mtime.sec !== before?.mtime.sec || entry.mtime.nsec !== before.mtime.nsec);
    if (!before || hasNewContent || (entry.rawMode & 0o7777) !== before.mode) {
      const size = entry.type === 'FILE' ? ` ${entry.size} bytes,` : '';
      const now = `${entry.type.toLowerCase()},${size} mode ${entry.mode}`;
      changes.push({ kind: before ? 'MODIFIED' : 'CREATED', path: textOfPath(path), now });
    }
  }

  const deleted = truncated
    ? []
    : [...unseen.keys()].map((path) => ({ kind: 'DELETED', path: textOfPath(path) }) as const);
  return [...changes, ...deleted]
    .slice(0, MAX_CHANGES)
    .map((change) => ({ ...change, path: change.path.slice(0, LONGEST_LINE) }));
}
