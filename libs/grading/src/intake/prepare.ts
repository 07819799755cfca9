// From what a student handed in to what goes in /work: check, unpack, locate, arrange, repair.
import { createHash } from 'node:crypto';
import type { PlainFile, Prepared, FileRequirements } from '../submission.js';
import { arrange, type Layout } from './arrange.js';
import { collect } from './collect.js';
import { archiveFormatOf } from './formats.js';
import { Budget } from './limits.js';
import { candidatesFor, locate, Missing } from './locate.js';
import { byCodeUnits, hasArchiveName, isSource, nameOf } from './names.js';
import { supplyReferences } from './references.js';
import { checkRequired, removeBuildProducts, repair } from './repair.js';
import { type Node, treeOf } from './tree.js';
import { type Found, unpackAll } from './unpack.js';
import { Notes, Unreadable } from './wording.js';

/** Never throws for what a student sent, and never touches the disk. */
export async function prepareSubmission(
  files: readonly PlainFile[],
  wanted: FileRequirements,
): Promise<Prepared> {
  const notes = new Notes();
  try {
    const layout = await layOut(files, wanted, notes);
    const repaired = [...layout.files]
      .sort(([left], [right]) => byCodeUnits(left, right))
      .map(([path, file]) => repair({ ...file, path }, notes));
    return { files: repaired, notes: notes.list() };
  } catch (error) {
    if (error instanceof Unreadable || error instanceof Missing) {
      const status = error instanceof Missing ? 'missing_files' : 'unreadable';
      return { status, message: error.message, notes: notes.list() };
    }
    throw error;
  }
}

async function layOut(
  given: readonly PlainFile[],
  wanted: FileRequirements,
  notes: Notes,
): Promise<Layout> {
  const submitted = await collect(treeOf(given.map(nodeOf)), {
    wanted,
    notes,
    budget: new Budget(),
  });
  const files = await unpackAll(submitted, { wanted, notes, budget: new Budget() }, (some) =>
    holdsTheWork(some, wanted),
  );

  const matches = locate(files, wanted, notes);
  if (files.every(({ isOpened }) => isOpened)) {
    throw new Missing('The submission is empty.');
  }
  for (const { goal, file } of matches) {
    checkRequired(goal, file, notes);
  }

  const layout = arrange(files, matches, wanted, notes);
  supplyReferences(layout, files, wanted, notes);
  noteLeftBehind(files, layout, wanted, notes);
  if (wanted.isBuilt) {
    removeBuildProducts(layout, wanted, notes);
  }
  return layout;
}

function nodeOf({ path, data, mode }: PlainFile): Node {
  return { name: path, content: { kind: 'file', read: () => Promise.resolve({ data, mode }) } };
}

function holdsTheWork(files: readonly Found[], wanted: FileRequirements): boolean {
  if (wanted.required.length === 0) {
    return files.some(({ path }) => isSource(path));
  }
  return wanted.required.every((goal) =>
    candidatesFor(goal, files, wanted).some(
      ({ file }) => !isSource(goal) || archiveFormatOf(file.data) === undefined,
    ),
  );
}

function noteLeftBehind(
  files: readonly Found[],
  layout: Layout,
  wanted: FileRequirements,
  notes: Notes,
): void {
  const placed = new Set(layout.files.values());
  const provided = new Set(wanted.provided.map((path) => nameOf(path).toLowerCase()));

  for (const file of files.filter(({ isOpened }) => !isOpened)) {
    if (!placed.has(file) && !provided.has(nameOf(file.path).toLowerCase())) {
      notes.addFile('Left out what has no place beside the required files:', file.path);
    } else if (hasArchiveName(file.path) && !file.path.includes('/') && !isWanted(file)) {
      notes.addFile('Could not look inside', file.path);
    }
  }

  function isWanted(file: Found): boolean {
    return (
      provided.has(file.path.toLowerCase()) ||
      [...wanted.required, ...wanted.optional].some((goal) => layout.files.get(goal) === file)
    );
  }
}

/** Changes with any path, byte or mode, and not with the order of the files. */
export function digestOf(files: readonly PlainFile[]): string {
  const hash = createHash('sha256');
  for (const { path, data, mode } of files.toSorted((a, b) => byCodeUnits(a.path, b.path))) {
    hash.update(JSON.stringify([path, mode ?? null, data.length])).update(data);
  }
  return hash.digest('hex');
}
