// Lays a student's files out as they will be in /work: the required ones at their paths, and the
// rest as they lay around those.
import type { FileRequirements } from '../submission.js';
import { candidatesFor, type Match, unbeaten } from './locate.js';
import { folderOf, isHeader, isSource, MAKEFILES, nameOf } from './names.js';
import type { Found } from './unpack.js';
import { type Notes, quote } from './wording.js';

/** Folders that are part of a project, and not a wrapping around it. */
const PROJECT_FOLDER = /^(src|source|include|lib|bin|tests?)$/;

/** Files by their paths in /work. It takes none that would clash with another or the instructor's. */
export class Layout {
  readonly files = new Map<string, Found>();
  private readonly folders = new Set<string>();
  private readonly provided: Set<string>;

  constructor(provided: readonly string[]) {
    this.provided = new Set(provided);
    provided.flatMap(foldersAbove).forEach((folder) => this.folders.add(folder));
  }

  has(path: string): boolean {
    return this.files.has(path) || this.provided.has(path);
  }

  paths(): string[] {
    return [...this.files.keys(), ...this.provided];
  }

  put(path: string, file: Found): boolean {
    const above = foldersAbove(path);
    if (this.has(path) || this.folders.has(path) || above.some((folder) => this.has(folder))) {
      return false;
    }

    this.files.set(path, file);
    above.forEach((folder) => this.folders.add(folder));
    return true;
  }
}

function foldersAbove(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}

export function arrange(
  files: readonly Found[],
  matches: readonly Match[],
  wanted: FileRequirements,
  notes: Notes,
): Layout {
  const layout = new Layout(wanted.provided);
  const roots = rootsOf(files, matches, wanted);
  const taken = new Set<Found>();

  for (const { goal, file, root } of matches) {
    layout.put(goal, file);
    if (file.path !== root + goal) {
      notes.add(`Used ${quote(file.path)} as ${quote(goal)}.`);
    }
    // One that was only moved also stays where it was, for a Makefile that looks for it there.
    if (nameOf(file.path) !== nameOf(goal) || folderOf(goal) !== '') {
      taken.add(file);
    }
  }

  for (const root of roots) {
    if (root !== '' && !files.some(({ archive }) => archive === root)) {
      notes.addFile('Took the files from the folder', root.slice(0, -1));
    }
  }

  const isWayIn = ({ path }: Found): boolean => roots.some((root) => root.startsWith(`${path}/`));
  for (const root of [...roots, ...files.filter(isWayIn).map(({ path }) => folderOf(path))]) {
    const isRoot = roots.includes(root);
    for (const file of files) {
      // What was handed in beside the archive that has the work belongs with the work.
      const isNear = isRoot ? file.path.startsWith(root) : folderOf(file.path) === root;
      if (isNear && file.archive.length <= root.length && !taken.has(file) && !isWayIn(file)) {
        layout.put(file.path.slice(root.length), file);
      }
    }
  }

  // A source that was moved into the folder where it is required needs its headers beside it.
  for (const { goal, root } of matches.filter(({ file, root }) => folderOf(file.path) === root)) {
    for (const file of files.filter((file) => folderOf(file.path) === root && !taken.has(file))) {
      if (isHeader(file.path)) {
        layout.put(folderOf(goal) + nameOf(file.path), file);
      }
    }
  }

  removeRivalMakefiles(layout, wanted, notes);
  return layout;
}

/** The folders that become /work, outermost first. Required files that lay apart give several. */
function rootsOf(
  files: readonly Found[],
  matches: readonly Match[],
  wanted: FileRequirements,
): string[] {
  if (matches.length > 0) {
    const roots = new Set(matches.map(({ root }) => root));
    return [...roots].sort((left, right) => left.length - right.length);
  }

  const plain = files.filter(({ isOpened }) => !isOpened);
  const optional = wanted.optional.flatMap((goal) => unbeaten(candidatesFor(goal, plain, wanted)));
  const sources = plain.filter(({ path }) => isSource(path));
  const loose = sources.filter(({ archive }) => archive === '');
  const work = [loose, sources].find((some) => some.length > 0) ?? plain;

  const paths = [...work.map(({ path }) => path), ...optional.map(({ root }) => root)];
  const names = folderOf(paths[0] ?? '')
    .split('/')
    .slice(0, -1);
  let root = '';
  for (const name of names) {
    if (PROJECT_FOLDER.test(name) || !paths.every((path) => path.startsWith(`${root}${name}/`))) {
      break;
    }
    root += `${name}/`;
  }

  const isInOne = work.some(({ archive }) => archive.length <= root.length);
  return isInOne ? [root] : [...new Set([root, ...work.map(({ archive }) => archive)])];
}

/** make prefers GNUmakefile and makefile to Makefile, which would set the instructor's aside. */
function removeRivalMakefiles(layout: Layout, wanted: FileRequirements, notes: Notes): void {
  for (const path of wanted.provided.filter((path) => MAKEFILES.includes(nameOf(path)))) {
    for (const rival of MAKEFILES.map((name) => folderOf(path) + name)) {
      if (!wanted.required.includes(rival) && layout.files.delete(rival)) {
        notes.addFile("Used the assignment's own makefile, and not", rival);
      }
    }
  }
}
