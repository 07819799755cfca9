// Files that are not required get renamed too: Canvas makes util-1.h of util.h, and on Windows and
// macOS "Util.h" finds it. The student's own #include lines and Makefile say what was meant.
import { posix } from 'node:path';
import type { FileRequirements } from '../submission.js';
import type { Layout } from './arrange.js';
import { wantedPaths } from './collect.js';
import { candidatesFor, differ, theOnly, unbeaten } from './locate.js';
import {
  folderOf,
  isCompiledSource,
  isMakefile,
  isSource,
  MAKEFILES,
  nameOf,
  resembles,
} from './names.js';
import { textOf } from './text.js';
import type { Found } from './unpack.js';
import { type Notes, quote } from './wording.js';

/** Each missing name costs a search of the whole submission. */
const MAX_SEARCHES = 100;

export function supplyReferences(
  layout: Layout,
  files: readonly Found[],
  wanted: FileRequirements,
  notes: Notes,
): void {
  const placed = new Map([...layout.files].map(([path, file]) => [file, path]));
  const names = new Set(layout.paths().map(nameOf));
  const mentioned = new Set<string>();
  let searches = 0;

  const supply = (goal: string, mayBeOutside: boolean): void => {
    const isUsable = (file: Found): boolean => {
      const path = placed.get(file);
      return path === undefined
        ? mayBeOutside
        : folderOf(path) === folderOf(goal) && !wanted.required.includes(path);
    };
    const all = candidatesFor(goal, files.filter(isUsable), wanted);
    const near = all.filter(({ file }) => placed.has(file));
    if (all.length === 0) {
      return;
    }

    const best = unbeaten(near.length > 0 ? near : all);
    if (differ(best) && !wanted.optional.includes(goal)) {
      // The build may not need it, so this is no reason to refuse a grade.
      best.forEach(({ file }) => notes.addFile(`There is no ${quote(goal)}, only`, file.path));
      return;
    }

    const { file } = theOnly(best);
    if (layout.put(goal, file)) {
      const old = placed.get(file) ?? '';
      if (!mentioned.has(nameOf(old))) {
        layout.files.delete(old);
      }
      names.add(nameOf(goal));
      notes.add(`Used ${quote(file.path)} as ${quote(goal)}.`);
    }
  };

  for (const goal of wanted.optional.filter((path) => !layout.has(path))) {
    supply(goal, !isMakefile(goal));
  }
  if (wanted.isBuilt && !MAKEFILES.some((name) => layout.has(name))) {
    supply('Makefile', false);
  }

  for (const [path, file] of [...layout.files]) {
    referencesIn(path, file.data).forEach((goal) => mentioned.add(nameOf(goal)));
  }

  // A file that is supplied is added to this loop, so what it includes is supplied in its turn.
  for (const [path, file] of layout.files) {
    for (const goal of referencesIn(path, file.data)) {
      // A name that exists in another folder may well be found through -I or VPATH.
      if (!names.has(nameOf(goal)) && searches < MAX_SEARCHES) {
        searches += 1;
        supply(goal, !isMakefile(path));
      }
    }
  }

  removeSpareCopies(layout, wanted, mentioned);
}

/** "copy (1).c" beside copy.c would give `cc *.c` a second main. */
function removeSpareCopies(layout: Layout, wanted: FileRequirements, mentioned: Set<string>): void {
  const kept = new Set(wantedPaths(wanted));
  for (const goal of wanted.required.filter(isCompiledSource)) {
    for (const path of layout.files.keys()) {
      const isCopy = folderOf(path) === folderOf(goal) && resembles(nameOf(path), nameOf(goal));
      if (isCopy && !kept.has(path) && !mentioned.has(nameOf(path))) {
        layout.files.delete(path);
      }
    }
  }
}

function referencesIn(path: string, data: Buffer): Set<string> {
  if (!isSource(path)) {
    return new Set();
  }

  const pattern = isMakefile(path)
    ? /(?<![^\s:=])([\w./-]{1,200}\.(?:c|cc|cpp|h|hpp|o))(?![^\s:])/g
    : /^[ \t]*#[ \t]*include[ \t]*"([\w ./+-]{1,200}\w)"/gm;
  const goals = new Set<string>();
  for (const [, name = ''] of textOf(data).text.matchAll(pattern)) {
    const goal = posix.normalize(folderOf(path) + name.replace(/\.o$/, '.c'));
    if (!name.startsWith('/') && !goal.startsWith('../') && goals.add(goal).size > MAX_SEARCHES) {
      break;
    }
  }
  return goals;
}
