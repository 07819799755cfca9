// Decides which of a student's files is each required one.
//
// A candidate has the required name or one like it, and implies a root: the folder that would be
// /work if it were the one. A candidate gives way to another in the same archive whose name is no
// worse and whose root is the same or further out, so copy.c beats both "copy (1).c" and old/copy.c.
// If those that remain differ in their bytes, nobody can tell which was meant, and we say so.
import type { FileRequirements } from '../submission.js';
import { wantedPaths } from './collect.js';
import { extensionOf, folderOf, isMakefile, isSource, nameOf, resembles } from './names.js';
import type { Found } from './unpack.js';
import { listOf, type Notes, quote } from './wording.js';

/** A required file is absent, or several could be it. */
export class Missing extends Error {}

export interface Match {
  readonly goal: string;
  readonly file: Found;
  readonly root: string;
  /** 0 if its name and folders are as required, and more for each that is not. */
  readonly distance: number;
}

export function candidatesFor(
  goal: string,
  files: readonly Found[],
  wanted: FileRequirements,
): Match[] {
  const others = [...wantedPaths(wanted), ...wanted.provided].filter((path) => path !== goal);
  const isAnother = ({ path }: Found): boolean =>
    others.some((other) => endsWithPath(path, other) && isBetterFit(other, goal, path));

  return files
    .filter((file) => !file.isOpened && resembles(nameOf(file.path), nameOf(goal)))
    .filter((file) => !isAnother(file))
    .map((file) => matchOf(goal, file));
}

function endsWithPath(path: string, ending: string): boolean {
  return `/${path}`.endsWith(`/${ending}`);
}

function isBetterFit(other: string, goal: string, path: string): boolean {
  return !endsWithPath(path, goal) || other.length > goal.length;
}

function matchOf(goal: string, file: Found): Match {
  const folder = folderOf(file.path);
  const inner = folderOf(goal);
  const isInPlace = inner === '' || endsWithPath(folder.toLowerCase(), inner.toLowerCase());
  return {
    goal,
    file,
    root: isInPlace ? folder.slice(0, folder.length - inner.length) : folder,
    distance: Number(nameOf(file.path) !== nameOf(goal)) + Number(!isInPlace),
  };
}

export function locate(files: readonly Found[], wanted: FileRequirements, notes: Notes): Match[] {
  const searches = [...new Set(wanted.required)].map((goal) => {
    const named = candidatesFor(goal, files, wanted);
    const all = named.length > 0 ? named : loneCandidate(goal, files, wanted);
    return { goal, all, best: unbeaten(all) };
  });

  const absent = searches.filter(({ all }) => all.length === 0).map(({ goal }) => goal);
  if (absent.length > 0) {
    throw new Missing(describeAbsence(absent, files));
  }

  const isComplete = ({ root }: Match): boolean =>
    searches.every(({ best }) => best.some((match) => match.root === root));

  const matches = searches.map(({ all, best }) => {
    const together = best.filter(isComplete);
    const match = theOnly(together.length > 0 ? together : best);
    for (const { file, root } of all) {
      const isSubfoldersOwn = isMakefile(match.goal) && root !== match.root;
      if (!isSubfoldersOwn && !file.data.equals(match.file.data)) {
        notes.addFile(`Graded ${quote(match.file.path)}, and not`, file.path);
      }
    }
    return match;
  });

  const shared = matches.find((match) =>
    matches.some((other) => other !== match && other.file === match.file),
  );
  if (shared) {
    const goals = matches.filter(({ file }) => file === shared.file).map(({ goal }) => goal);
    throw new Missing(
      `${listOf(goals)} are required, but there is only ${quote(shared.file.path)}.`,
    );
  }
  return matches;
}

export function unbeaten(matches: readonly Match[]): Match[] {
  const beats = (one: Match, other: Match): boolean =>
    one.file.archive === other.file.archive &&
    other.root.startsWith(one.root) &&
    one.distance <= other.distance &&
    (one.root !== other.root || one.distance < other.distance);

  return matches.filter((match) => !matches.some((other) => beats(other, match)));
}

export function differ([first, ...others]: readonly Match[]): boolean {
  return others.some(({ file }) => !first?.file.data.equals(file.data));
}

export function theOnly(matches: readonly Match[]): Match {
  const first = matches.reduce((best, match) =>
    (match.distance - best.distance || match.root.length - best.root.length) < 0 ? match : best,
  );
  if (differ(matches)) {
    const paths = listOf(matches.map(({ file }) => file.path));
    throw new Missing(
      `It is not clear which file is ${quote(first.goal)}: ${paths} differ. Hand in only one.`,
    );
  }
  return first;
}

/** With one source file of a kind required and one handed in, its name does not matter. */
function loneCandidate(goal: string, files: readonly Found[], wanted: FileRequirements): Match[] {
  const isOfKind = (path: string): boolean => extensionOf(path) === extensionOf(goal);
  const known = new Set([...wanted.optional, ...wanted.provided].map(nameOf));
  const own = files.filter(
    ({ path, isOpened }) => !isOpened && isOfKind(path) && !known.has(nameOf(path)),
  );

  const isLone =
    own.length === 1 &&
    wanted.required.filter(isOfKind).length === 1 &&
    extensionOf(goal) !== '' &&
    (isSource(goal) || files.length === 1);
  return isLone ? own.map((file) => matchOf(goal, file)) : [];
}

function describeAbsence(absent: readonly string[], files: readonly Found[]): string {
  const kinds = new Set(absent.map(extensionOf));
  const paths = files.filter(({ isOpened }) => !isOpened).map(({ path }) => path);
  const likeliestFirst = [...paths.filter((path) => kinds.has(extensionOf(path))), ...paths];

  return [
    `${listOf(absent)} ${absent.length === 1 ? 'is' : 'are'} missing.`,
    paths.length === 0
      ? 'The submission is empty.'
      : `The submission holds ${listOf(likeliestFirst)}.`,
  ].join(' ');
}
