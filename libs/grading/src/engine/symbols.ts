// Which library functions a built program uses, from the symbols in its ELF file.
import type { FunctionRule } from '../assignment/expectations.js';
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
const DISGUISE = /^(?:__isoc\d\d_|__libc_|_IO_|__)?(.+?)(?:64)?(?:_chk|_2)?$/;

interface Symbols {
  /** What it takes from shared libraries. */
  readonly imported: string[];
  /** What is in it and not local to one file. */
  readonly defined: string[];
}

/** Throws a RangeError for a file whose offsets lead outside it. */
function readSymbols(file: Buffer): Symbols {
  const symbols: Symbols = { imported: [], defined: [] };
  const sectionAt = (index: number): Buffer =>
    file.subarray(Number(file.readBigUInt64LE(HEADER.sections)) + index * SECTION.bytes);
  const contentOf = (section: Buffer): Buffer =>
    file
      .subarray(Number(section.readBigUInt64LE(SECTION.offset)))
      .subarray(0, Number(section.readBigUInt64LE(SECTION.size)));

  const sections = Array.from({ length: file.readUInt16LE(HEADER.sectionCount) }, (_, index) =>
    sectionAt(index),
  );
  for (const type of [DYNAMIC_SYMBOLS, SYMBOL_TABLE]) {
    const section = sections.find((each) => each.readUInt32LE(SECTION.type) === type);
    const table = section ? contentOf(section) : Buffer.alloc(0);
    const names = section ? contentOf(sectionAt(section.readUInt32LE(SECTION.link))) : table;

    for (let at = 0; at + SYMBOL.bytes <= table.length; at += SYMBOL.bytes) {
      const start = table.readUInt32LE(at + SYMBOL.name);
      const name = names.toString('latin1', start, start + LONGEST_NAME).split('\0', 1)[0] ?? '';
      const isDefined = table.readUInt16LE(at + SYMBOL.section) !== 0;
      if (
        name !== '' &&
        table.readUInt8(at + SYMBOL.info) >> 4 !== 0 &&
        isDefined === (type === SYMBOL_TABLE)
      ) {
        (isDefined ? symbols.defined : symbols.imported).push(name);
      }
    }
  }
  return symbols;
}

/** Undefined if the file does not say. A static program has the library's functions inside it. */
function functionsUsedBy(node: TreeNode): Set<string> | undefined {
  try {
    const { imported, defined } = readSymbols(bytesOfNode(node));
    const names = imported.length > 0 ? imported : defined;
    return names.length > 0
      ? new Set(names.flatMap((name) => [name, DISGUISE.exec(name)?.[1] ?? name]))
      : undefined;
  } catch (error) {
    if (error instanceof RangeError) {
      return undefined;
    }
    throw error;
  }
}

function isProgram({ content: [first] }: TreeNode): boolean {
  const start = first && 'bytes' in first ? first.bytes : Buffer.alloc(0);
  return (
    start.length > HEADER.type &&
    MAGIC.equals(start.subarray(0, MAGIC.length)) &&
    PROGRAM_TYPES.includes(start.readUInt8(HEADER.type))
  );
}

/** The student's programs, each read once however many tests ask. */
export class BuiltPrograms {
  private readonly functions = new Map<string, Set<string> | undefined>();

  constructor(private readonly tree: Tree) {}

  check({ forbid, in: paths }: FunctionRule): Problem[] {
    const { nodes } = this.tree;
    const wanted =
      paths?.map(rawPath) ?? [...nodes.values()].filter(isProgram).map(({ item }) => item.path);
    if (wanted.length === 0 && forbid.length > 0) {
      return [{ message: 'The build made no program to look for forbidden functions in.' }];
    }

    return (forbid.length > 0 ? wanted : []).flatMap((path) => {
      const subject = JSON.stringify(textOfPath(path));
      const node = nodes.get(path);
      if (!node || !isProgram(node)) {
        return {
          message: `The build made no program ${subject} to look for forbidden functions in.`,
        };
      }
      if (!this.functions.has(path)) {
        this.functions.set(path, functionsUsedBy(node));
      }

      const used = this.functions.get(path);
      if (!used) {
        return {
          message: `${subject} has no symbols, so it cannot be checked for forbidden functions. Do not strip it.`,
        };
      }
      const found = forbid.filter((name) => used.has(name));
      return found.length > 0
        ? { message: `${subject} uses ${found.join(' and ')}, which this assignment forbids.` }
        : [];
    });
  }
}
