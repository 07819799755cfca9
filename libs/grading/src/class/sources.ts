// Each submission's files as they were graded, a folder each, for a plagiarism checker.
import { existsSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { badInput } from '#errors';
import { prepareSubmission } from '../intake/prepare.js';
import { fileNameOf } from '../reports/file-names.js';
import type { Submission, FileRequirements } from '../submission.js';
import type { Manifest } from './manifest.js';

/** Only folders that an earlier export made may be replaced. Gives `exported` with these added. */
export function claimFolders(
  folder: string,
  submissions: readonly Submission[],
  exported: Manifest['exported'],
): Manifest['exported'] {
  const ours = new Set(exported?.[resolve(folder)]);
  const added = submissions.map(({ id }) => id).filter((id) => !ours.has(id));
  const taken = added.map((id) => join(folder, fileNameOf(id))).find(existsSync);
  if (taken !== undefined) {
    throw badInput(`${taken} is already there. Name another folder with --export-sources.`);
  }
  return { ...exported, [resolve(folder)]: [...ours, ...added] };
}

/** One whose required files cannot be found has no folder. The instructor's files are in none. */
export async function exportSources(
  folder: string,
  submissions: readonly Submission[],
  wanted: FileRequirements,
  signal: AbortSignal,
): Promise<void> {
  for (const submission of submissions) {
    signal.throwIfAborted();
    const submitted = await submission.read();
    const prepared =
      'files' in submitted ? await prepareSubmission(submitted.files, wanted) : submitted;

    const own = join(folder, fileNameOf(submission.id));
    await rm(own, { recursive: true, force: true });
    for (const { path, data, mode } of 'files' in prepared ? prepared.files : []) {
      await mkdir(dirname(join(own, path)), { recursive: true });
      await writeFile(join(own, path), data, { mode });
    }
  }
}
