// Opens what was given as SUBMISSIONS. Only names are read here: a student's bytes wait for `read`.
import { type FileHandle, mkdtemp, open, realpath, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { badInput } from '#errors';
import type { Submission, FileRequirements } from '../submission.js';
import { explainRefusal, fileAt, listFolder, sourceOfFile } from './disk.js';
import { archiveFormatOf, SIGNATURE_BYTES, whyNotOpened } from './formats.js';
import { MAX_CLASS_LISTED, MAX_CLASS_TAR_BYTES } from './limits.js';
import { hasArchiveName } from './names.js';
import { classSubmissions, singleSubmission } from './owners.js';
import { listTar } from './tar.js';
import { chunksOf, folderWith, type Node, type Source } from './tree.js';
import { damaged, Notes, Unreadable } from './wording.js';
import { listZip } from './zip.js';

export interface FoundSubmissions {
  /** Sorted by id, and no two have the same. */
  readonly submissions: readonly Submission[];
  /** About the class as a whole. */
  readonly warnings: readonly string[];
  /** No submission can be read after this. */
  close(): Promise<void>;
}

export async function findSubmissions(
  path: string,
  options: { single: boolean; wanted: FileRequirements },
): Promise<FoundSubmissions> {
  const warnings = new Notes();
  const handles: FileHandle[] = [];
  const close = async (): Promise<void> => {
    await Promise.all(handles.splice(0).map((handle) => handle.close()));
  };

  try {
    const submissions = await submissionsAt(path, options, warnings, handles);
    if (submissions.length === 0) {
      const advice = 'It should have a folder, file or archive for each student.';
      throw badInput([`${path} holds no submission.`, advice, ...warnings.list()].join(' '));
    }
    return { submissions, warnings: warnings.list(), close };
  } catch (error) {
    await close();
    throw error instanceof Unreadable ? badInput(`Cannot read ${path}: ${error.reason}.`) : error;
  }
}

async function submissionsAt(
  path: string,
  { single, wanted }: { single: boolean; wanted: FileRequirements },
  warnings: Notes,
  handles: FileHandle[],
): Promise<Submission[]> {
  const real = await realpath(path, 'buffer').catch(explainRefusal);
  const status = await stat(real).catch(explainRefusal);
  if (!status.isDirectory() && !status.isFile()) {
    throw new Unreadable('it is neither a folder nor a regular file');
  }

  if (single) {
    const content = status.isFile() ? fileAt(real) : folderWith(await listFolder(real));
    const node = { name: basename(resolve(path)), content };
    return singleSubmission(node, wanted);
  }
  if (status.isDirectory()) {
    return classSubmissions(await listFolder(real), { wanted, isArchive: false }, warnings);
  }

  const handle = await open(real).catch(explainRefusal);
  handles.push(handle);
  const top = await listArchive(path, await sourceOfFile(handle), handles);
  return classSubmissions(top, { wanted, isArchive: true }, warnings);
}

async function listArchive(path: string, source: Source, handles: FileHandle[]): Promise<Node[]> {
  const format = archiveFormatOf(await source.read(0, SIGNATURE_BYTES));
  switch (format) {
    case 'zip':
      return listZip(source, MAX_CLASS_LISTED);
    case 'tar':
      return listTar(source, MAX_CLASS_LISTED);
    case 'gzip':
      return listTar(await spool(source, handles), MAX_CLASS_LISTED);
    default:
      throw new Unreadable(
        format !== undefined || hasArchiveName(path)
          ? whyNotOpened(format)
          : 'it is neither a folder nor an archive. To grade one file, add --single',
      );
  }
}

/** Inflates into a file that has no name, so that even a run that is killed leaves nothing behind. */
async function spool(source: Source, handles: FileHandle[]): Promise<Source> {
  const folder = await mkdtemp(join(tmpdir(), 'callbox-class-'));
  const handle = await open(join(folder, 'class.tar'), 'wx+', 0o600).finally(() =>
    rm(folder, { recursive: true }),
  );
  handles.push(handle);

  let size = 0;
  await pipeline(chunksOf(source), createGunzip(), async (chunks: AsyncIterable<Buffer>) => {
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size > MAX_CLASS_TAR_BYTES) {
        throw new Unreadable(
          `it holds more than ${MAX_CLASS_TAR_BYTES / 2 ** 30} GiB. Unpack it, and grade the folder`,
        );
      }
      await handle.appendFile(chunk);
    }
  }).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOSPC') {
      throw new Unreadable(`there is no room to unpack it in ${tmpdir()}. Set TMPDIR`);
    }
    throw error.code?.startsWith('Z_') ? damaged(error) : error;
  });
  return sourceOfFile(handle);
}
