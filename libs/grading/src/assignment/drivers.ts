// The student's programs that a driver starts: the instructor's own code, in another language than the shell's.
//
// Such code is not parsed. A string in it that begins with a path such as "./copy" is taken for a command,
// but only if the assignment shows elsewhere that this is a program, since it could as well be data.
import { posix } from 'node:path';
import { WORK } from '#sandbox';
import { type Scripts, SHELL_SCRIPT, type SimpleCommand } from './shell-line.js';

const MAX_DRIVER_BYTES = 256 << 10;
const SOURCE_ENDINGS = ['', '.c', '.cc', '.cpp'];

const QUOTED_PATH = /["'`]((?:\.|\/work)\/[\w.+/-]{1,200})["'` ]/g;
/** It may run the program in another folder, or one that it builds and removes. */
const MOVES_OR_BUILDS = /chdir|\bcwd\b|["'` ](cd|g?make|g?cc|clang|\w+\+\+)["'` ]/;

/** `programs` are absolute paths. A driver may be compiled from a provided source of its own name. */
export function startedBy(
  { path }: SimpleCommand,
  scripts: Scripts,
  programs: ReadonlySet<string>,
): SimpleCommand[] {
  const data = path && SOURCE_ENDINGS.map((ending) => scripts.get(path + ending)).find(Boolean);
  const text = data && data.length <= MAX_DRIVER_BYTES ? data.toString() : '';
  if (SHELL_SCRIPT.test(text) || path?.endsWith('.sh') || MOVES_OR_BUILDS.test(text)) {
    return [];
  }

  const names = new Set([...text.matchAll(QUOTED_PATH)].map(([, name = '']) => name));
  return [...names]
    .map((name) => ({ name, path: posix.resolve(WORK, name) }))
    .filter((each) => programs.has(each.path) && each.path !== path)
    .map((each) => ({ ...each, isScript: false, mentions: [], writes: [], need: 'if reached' }));
}

/** Those that a required source is named after, or that the build names. */
export function programsNamedBy(required: readonly string[], build = ''): Set<string> {
  const stems = required.flatMap((path) => /^(.+)\.(?:c|cc|cpp|cxx|rs|go)$/.exec(path)?.[1] ?? []);
  const targets = [...build.matchAll(/(?:\s-o\s*|\bmake\s+)([\w./][\w.+/-]*)/g)];
  const paths = [...stems, ...targets.map(([, name = '']) => name)];
  return new Set(paths.map((path) => posix.resolve(WORK, path)));
}
