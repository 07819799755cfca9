// What a file's name says about it.
import { isUtf8 } from 'node:buffer';
import { posix } from 'node:path';
import iconv from 'iconv-lite';

const ARCHIVE = /(\.tar(-\d+| ?\(\d+\))?)?\.(zip|tar|tgz|gz|tbz2?|bz2|txz|xz|zst|rar|7z)$/i;
const COMPILED = /\.(c|cc|cpp|cxx|c\+\+|s|asm|rs|go)$/i;
const HEADER = /\.(h|hh|hpp|hxx|inc)$/i;
const OTHER_SOURCE = /\.(java|l|y|zig|js|ts|cmake)$|^CMakeLists\.txt$/i;
const SHELL_SCRIPT = /\.(sh|bash)$/i;
const OTHER_SCRIPT = /\.(py|pl|rb|awk|sed)$/i;
const MAKEFILE = /^(gnu)?makefile(\.(in|am|inc|common))?$|\.(mk|mak)$/i;

const CLUTTER = new RegExp(
  `^(${[
    '__MACOSX|\\._.*|\\.DS_Store|Thumbs\\.db|desktop\\.ini|.*:Zone\\.Identifier',
    '\\.git|\\.svn|\\.hg|\\.vscode|\\.vs|\\.idea|\\.history|\\.cache|\\.ccls-cache',
    '__pycache__|\\.ipynb_checkpoints|\\.?venv|node_modules|.*\\.dSYM',
    '.*~|#.*#|\\.#.*|\\..*\\.sw[op]',
  ].join('|')})$`,
  'is',
);

/** The names that make looks for. */
export const MAKEFILES = ['GNUmakefile', 'makefile', 'Makefile'];

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** The folder of a path as a prefix: empty at the top, and otherwise with a final "/". */
export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/') + 1);
}

export function extensionOf(path: string): string {
  return posix.extname(path).toLowerCase();
}

/** What systems, editors and version control leave beside a person's files. */
export function isClutter(name: string): boolean {
  return CLUTTER.test(name);
}

export function hasArchiveName(path: string): boolean {
  return ARCHIVE.test(path);
}

export function isCompiledSource(path: string): boolean {
  return COMPILED.test(path);
}

export function isHeader(path: string): boolean {
  return HEADER.test(path);
}

export function isShellScript(path: string): boolean {
  return SHELL_SCRIPT.test(path);
}

export function isScript(path: string): boolean {
  return isShellScript(path) || OTHER_SCRIPT.test(path);
}

export function isMakefile(path: string): boolean {
  return MAKEFILE.test(nameOf(path));
}

/** Text that a tool reads, as opposed to data, in which every byte may be meant. */
export function isSource(path: string): boolean {
  return (
    isCompiledSource(path) ||
    isHeader(path) ||
    isScript(path) ||
    isMakefile(path) ||
    OTHER_SOURCE.test(nameOf(path))
  );
}

export function stemOf(name: string): string {
  const stem = hasArchiveName(name) ? name.replace(ARCHIVE, '') : posix.parse(name).name;
  return stem === '' ? name : stem;
}

/** Takes off what Canvas, a browser or a file manager adds to a second file of one name. */
export function withoutCopyMark(name: string): string {
  return name.replace(
    /(?<=.)(-\d{1,3}| ?\(\d+\)| - copy| copy( \d+)?| \d){1,3}(?=(\.[a-z+\d]+){0,2}$)/i,
    '',
  );
}

/** Whether `name` is `wanted` but for case, a copy's mark, or an extension that an editor added. */
export function resembles(name: string, wanted: string): boolean {
  const goal = wanted.normalize().toLowerCase();
  const given = name.normalize().toLowerCase().trim();
  const endings = ['.txt', '.rtf', extensionOf(goal)].filter((ending) => ending !== '');

  return [given, withoutCopyMark(given), given.replace(/(-\d+| ?\(\d+\))(?=\.[^.]*$|$)/, '')].some(
    (form) => form === goal || endings.some((ending) => form === goal + ending),
  );
}

/** A name that is not UTF-8 does not say what it is. The guess only has to be legible and distinct. */
export function decodeName(bytes: Buffer, fallback: 'cp437' | 'latin1'): string {
  return isUtf8(bytes) ? bytes.toString() : iconv.decode(bytes, fallback);
}

export function byCodeUnits(left: string, right: string): number {
  return left < right ? -1 : Number(left > right);
}
