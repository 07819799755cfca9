// Opens the archives in a submission. What an archive holds goes under the archive's own path, as in
// "work.zip/copy.c", so that nothing collides and messages say where a file was.
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { PlainFile, FileRequirements } from '../submission.js';
import { collect, type ReadContext, wantedPaths } from './collect.js';
import { archiveFormatOf, canOpen, whyNotOpened } from './formats.js';
import { MAX_LISTED, MAX_NESTING, tooLarge } from './limits.js';
import { hasArchiveName, isSource, nameOf, resembles } from './names.js';
import { listTar } from './tar.js';
import { sourceOf } from './tree.js';
import { damaged, quote, Unreadable } from './wording.js';
import { listZip } from './zip.js';

const PACKAGED_DOCUMENT = /\.(docx|xlsx|pptx|od[tsp]|pages|epub|jar|whl|npz)$/i;

export interface Found extends PlainFile {
  /** The path of the innermost archive that it was in, with a final "/". Empty if there was none. */
  readonly archive: string;
  /** For an archive: whether its contents are among the files too. */
  readonly isOpened?: boolean;
}

/**
 * An archive at the top is how the work was handed in, and is always opened. One further in may be
 * a test's data, so it is opened only while `isEnough` says that the work has not been found.
 */
export async function unpackAll(
  submitted: readonly PlainFile[],
  reading: ReadContext,
  isEnough: (files: readonly Found[]) => boolean,
): Promise<Found[]> {
  let files: Found[] = submitted.map((file) => ({ ...file, archive: '' }));
  let next = files.filter(
    (file) =>
      !file.path.includes('/') &&
      isPacked(file, reading.wanted) &&
      canOpen(archiveFormatOf(file.data)),
  );

  for (const file of files.filter((file) => !next.includes(file))) {
    reading.budget.spend(file.data.length);
  }

  for (let depth = 0; ; depth += 1) {
    if (next.length === 0 && !isEnough(files)) {
      next = files.filter((file) => isPacked(file, reading.wanted));
    }
    if (next.length === 0) {
      return files;
    }
    if (depth === MAX_NESTING) {
      throw new Unreadable(`it has archives within archives, more than ${MAX_NESTING} deep`);
    }

    const opened = new Set(next.splice(0));
    files = files.map((file) => (opened.has(file) ? { ...file, isOpened: true } : file));
    for (const archive of opened) {
      files.push(...(await unpack(archive, reading)));
    }
  }
}

function isPacked({ path, data, isOpened }: Found, wanted: FileRequirements): boolean {
  const isWantedAsItIs = [...wantedPaths(wanted), ...wanted.provided].some(
    (goal) => !isSource(goal) && resembles(nameOf(path), nameOf(goal)),
  );
  if (isOpened || isWantedAsItIs || PACKAGED_DOCUMENT.test(path)) {
    return false;
  }
  return archiveFormatOf(data) !== undefined || hasArchiveName(path);
}

async function unpack({ path, data }: Found, reading: ReadContext): Promise<Found[]> {
  try {
    const files = await filesIn(nameOf(path), data, reading);
    reading.notes.addFile('Unpacked', path);
    return files.map((file) => ({ ...file, path: `${path}/${file.path}`, archive: `${path}/` }));
  } catch (error) {
    throw error instanceof Unreadable ? new Unreadable(error.reason, quote(path)) : error;
  }
}

async function filesIn(name: string, data: Buffer, reading: ReadContext): Promise<PlainFile[]> {
  const format = archiveFormatOf(data);
  switch (format) {
    case 'zip':
      return collect(await listZip(sourceOf(data), MAX_LISTED), reading);
    case 'tar':
      return collect(await listTar(sourceOf(data), MAX_LISTED), reading);
    case 'gzip':
      return filesInGzip(name, data, reading);
    default:
      throw new Unreadable(data.length === 0 ? 'it is empty' : whyNotOpened(format));
  }
}

async function filesInGzip(
  name: string,
  packed: Buffer,
  reading: ReadContext,
): Promise<PlainFile[]> {
  const { budget } = reading;
  const before = budget.bytes;
  const data = await promisify(gunzip)(packed, { maxOutputLength: before + 1 }).catch(
    (error: NodeJS.ErrnoException) => {
      throw error.code === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : damaged(error);
    },
  );

  const files =
    archiveFormatOf(data) === 'tar'
      ? await filesIn(name, data, reading)
      : [{ path: name.replace(/(?<=[^.])\.gz$/i, ''), data }];

  // Every inflated byte counts against the budget once. A tar's files are counted already, but not its padding.
  budget.spend(Math.max(0, data.length - (before - budget.bytes)));
  return files;
}
