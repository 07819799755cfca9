// Which library functions a built program uses, from the symbols in its ELF file.
import type { FunctionRule } from '../assignment/expectations.js';
import type { Assignment } from '../assignment/schema.js';
import type { Problem } from '../results.js';
import { bytesOfNode, rawPath, textOfPath, type Tree, type TreeNode } from './tree.js';

/** Of a 64-bit little-endian file, which both architectures use. */
const MAGIC = Buffer.from('\x7fELF\x02\x01', 'latin1');
const HEADER = { type: 16, sections: 40, sectionCount: 60 };
const SECTION = { bytes: 64, type: 4, offset: 24, size: 32, link: 40 };
const SYMBOL = { bytes: 24, name: 0, info: 4, section: 6 };

const PROGRAM_TYPES = [2, 3];
const SYMBOL_TABLE = 2;
const DYNAMIC_SYMBOLS = 11;
const LONGEST_NAME = 256;

/** The C library's headers turn a call into one of these, as scanf into __isoc99_scanf. */
const LIBC_ALIAS = /^(?:__isoc\d\d_|__libc_|_IO_|__)?(.+?)(?:64)?(?:_chk|_2)?$/;

/**
 * What a program takes from shared libraries, or else what it defines and does not keep local. Throws a
 * RangeError for a file whose offsets lead outside it.
 */
function* namesIn(file: Buffer, type: number): Generator<string> {
  const sectionAt = (index: number): Buffer =>
    file.subarray(Number(file.readBigUInt64LE(HEADER.sections)) + index * SECTION.bytes);
  const contentOf = (section: Buffer): Buffer =>
    file
      .subarray(Number(section.readBigUInt64LE(SECTION.offset)))
      .subarray(0, Number(section.readBigUInt64LE(SECTION.size)));

  const section = Array.from({ length: file.readUInt16LE(HEADER.sectionCount) }, (_, index) =>
    sectionAt(index),
  ).find((each) => each.readUInt32LE(SECTION.type) === type);
  if (!section) {
    return;
  }

  const table = contentOf(section);
  const names = contentOf(sectionAt(section.readUInt32LE(SECTION.link)));
  for (let at = 0; at + SYMBOL.bytes <= table.length; at += SYMBOL.bytes) {
    const start = table.readUInt32LE(at + SYMBOL.name);
    const name = names.toString('latin1', start, start + LONGEST_NAME).split('\0', 1)[0];
    const isDefined = table.readUInt16LE(at + SYMBOL.section) !== 0;
    const isLocal = table.readUInt8(at + SYMBOL.info) >> 4 === 0;
    if (name && !isLocal && isDefined === (type === SYMBOL_TABLE)) {
      yield name;
    }
  }
}

/** Undefined if the file does not say. A static program has the library's functions inside it. */
function usedAmong(functions: readonly string[], file: Buffer): string[] | undefined {
  for (const type of [DYNAMIC_SYMBOLS, SYMBOL_TABLE]) {
    const unused = new Set(functions);
    let hasNames = false;
    try {
      for (const name of namesIn(file, type)) {
        hasNames = true;
        unused.delete(name);
        unused.delete(LIBC_ALIAS.exec(name)?.[1] ?? name);
      }
    } catch (error) {
      if (error instanceof RangeError) {
        return undefined;
      }
      throw error;
    }
    if (hasNames) {
      return functions.filter((name) => !unused.has(name));
    }
  }
  return undefined;
}

export function isProgram({ content: [first] }: TreeNode): boolean {
  const start = first && 'bytes' in first ? first.bytes : Buffer.alloc(0);
  return (
    start.length > HEADER.type &&
    MAGIC.equals(start.subarray(0, MAGIC.length)) &&
    PROGRAM_TYPES.includes(start.readUInt8(HEADER.type))
  );
}

function checkProgram({ nodes }: Tree, path: string, forbid: readonly string[]): string[] {
  const subject = JSON.stringify(textOfPath(path));
  const node = nodes.get(path);
  if (!node || !isProgram(node)) {
    return [`The build made no program ${subject} to look for forbidden functions in.`];
  }

  const used = usedAmong(forbid, bytesOfNode(node));
  if (!used) {
    return [
      `${subject} has no symbols, so it cannot be checked for forbidden functions. Do not strip it.`,
    ];
  }
  return used.length > 0
    ? [`${subject} uses ${used.join(' and ')}, which this assignment forbids.`]
    : [];
}

export function checkFunctions(built: Tree, { forbid, in: paths }: FunctionRule): Problem[] {
  if (forbid.length === 0) {
    return [];
  }
  const wanted =
    paths?.map(rawPath) ?? [...built.nodes.values()].filter(isProgram).map(({ item }) => item.path);
  const messages =
    wanted.length > 0
      ? wanted.flatMap((path) => checkProgram(built, path, forbid))
      : ['The build made no program to look for forbidden functions in.'];
  return messages.map((message) => ({ message }));
}

/** The assignment's `forbidFunctions`. Where tests have builds of their own, a build need not make a program. */
export function checkBuiltPrograms(
  built: Tree,
  { forbidFunctions: forbid, tests }: Assignment,
): Problem[] {
  const mayBeEmpty = forbid.length > 0 && tests.some(({ build }) => build !== undefined);
  return mayBeEmpty && ![...built.nodes.values()].some(isProgram)
    ? []
    : checkFunctions(built, { forbid });
}
