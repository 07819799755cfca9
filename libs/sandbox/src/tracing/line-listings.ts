// Reading what addr2line and readelf print about a program's lines. A guest can forge both.
import { posix } from 'node:path';
import { SOURCES } from '../limits.js';
import type { SourceLocation } from './sources.js';

/** Code of a library that is compiled into the program: inline functions, templates, runtimes. */
const LIBRARY_FILE =
  /\/usr\/(local\/)?(include|lib|go)\/|^\/rustc\/|\/(libsanitizer|compiler-rt)\//;
/** addr2line prints an address, and then a name and a place for each function inlined there. */
const ADDRESS_LINE = /^0x[\da-f]{16}\n/m;
const PLACE = /^(\P{Cc}+):([1-9]\d{0,8})(?: \(discriminator \d+\))?$/u;
const MOST_INLINED = 16;
/** A row of readelf's: a file's name, a line or the "-" that ends a sequence, and an address. */
const ROW = /^(\S+) +(\d+|-) +(0x[\da-f]+)/;
const MOST_ROWS = 50_000;

/** A slice of a string keeps the whole of it alive. */
function copyOf(text: string): string {
  return Buffer.from(text.slice(0, SOURCES.nameLength)).toString();
}

function rowsIn(listing: string): { start: number; name: string | undefined }[] {
  const lines = listing.split('\n', MOST_ROWS);
  return (lines.length < MOST_ROWS ? lines : [])
    .flatMap((text) => {
      const [, name, line, start] = ROW.exec(text) ?? [];
      return start ? { start: Number(start), name: line === '-' ? undefined : name } : [];
    })
    .sort((one, other) => one.start - other.start || Number(!other.name) - Number(!one.name));
}

/** The addresses at which the line changes, in order. */
export function lineStartsIn(fromReadelf: string): number[] {
  return [...new Set(rowsIn(fromReadelf).map(({ start }) => start))];
}

/** The name of each address's file, where the listing has it. */
function fileNamesIn(
  listing: string,
  addresses: readonly number[],
): Map<number, string | undefined> {
  const rows = rowsIn(listing);
  const names = new Map<number, string | undefined>();
  let next = 0;
  for (const address of addresses.toSorted((one, other) => one - other)) {
    while ((rows[next]?.start ?? Infinity) <= address) {
      next++;
    }
    names.set(address, rows[next - 1]?.name);
  }
  return names;
}

function ownLineIn(answer: string, innermostName: string | undefined): SourceLocation | null {
  const lines = answer.split('\n', 2 * MOST_INLINED);
  for (let index = 0; index < lines.length; index += 2) {
    const [name = '', place = ''] = lines.slice(index, index + 2);
    const [, path, line] = (place.length <= SOURCES.nameLength && PLACE.exec(place)) || [];
    const isMisnamed = index === 0 && !path?.endsWith(innermostName ?? '');
    if (path && path !== '??' && !isMisnamed && !LIBRARY_FILE.test(path)) {
      const file = copyOf(posix.normalize(path));
      return { file, line: Number(line), function: name === '??' ? null : copyOf(name) };
    }
  }
  return null;
}

/**
 * Each address's innermost line of the program's own. With DWARF 5, the addr2line of binutils 2.40
 * puts an included file's lines in the file that includes it. readelf has the right name but no
 * folder, so a line that they disagree about is passed over, and its caller's is used.
 */
export function linesIn(
  addresses: readonly number[],
  fromAddr2line: string,
  fromReadelf: string,
): Map<number, SourceLocation | null> {
  const answers = fromAddr2line.split(ADDRESS_LINE, addresses.length + 1).slice(1);
  const names = fileNamesIn(fromReadelf, addresses);
  return new Map(
    addresses.map((address, index) => [
      address,
      ownLineIn(answers[index] ?? '', names.get(address)),
    ]),
  );
}
