// The lines of a program that led to its calls. The tracer gives addresses (helper/trace/callers.c),
// and a line is known only once addr2line has been asked about them.
import { WORK } from '../files/paths.js';
import { type FrameReader, ProtocolError } from '../helper/wire.js';
import { SOURCES } from '../limits.js';

const MAX_PATH_BYTES = 4096;
/** Beside its strings. */
const LOCATION_BYTES = 128;

export interface SourceLocation {
  readonly file: string;
  readonly line: number;
  readonly function: string | null;
}

/** A file with debug information, as it was when it was run. */
export interface DebugProgram {
  /** A latin1 string. */
  readonly path: string;
  readonly size: bigint;
  readonly mtime: { readonly sec: bigint; readonly nsec: number };
  /** By address. Null where there is no line of the program's own. */
  readonly lines: Map<number, SourceLocation | null>;
  /** All of its lines, in order of address, if they have been read ahead. */
  ranges?: readonly (readonly [start: number, source: SourceLocation | null])[];
}

export interface Callers {
  /** Counted from 1, in the order in which the command ran them. */
  readonly program: number;
  /** Innermost first. */
  readonly addresses: readonly number[];
}

/** As in "copy.c:14", with the path from /work. */
function placeOf({ file, line }: SourceLocation): string {
  return `${file.startsWith(`${WORK}/`) ? file.slice(WORK.length + 1) : file}:${line}`;
}

/** A line of a trace, with the place of its call if that is known. */
export function withPlace(trace: string, source: SourceLocation | null | undefined): string {
  return source ? `${trace}  # ${placeOf(source)}` : trace;
}

/** To follow a sentence: ` copy.c:14 made the call.`, or nothing if the line is unknown. */
export function blame(source: SourceLocation | null | undefined, deed = 'made the call'): string {
  return source ? ` ${placeOf(source)} ${deed}.` : '';
}

/** What is left is the same for every program with that fault. */
export function withoutBlame(text: string): string {
  return text.replace(/(?<=\.) \S+:\d+ [a-z, ]+\./g, '');
}

function weightOf(source: SourceLocation | null): number {
  return LOCATION_BYTES + 2 * ((source?.file.length ?? 0) + (source?.function?.length ?? 0));
}

/** One command's. */
export class SourceTable {
  weight = 0;
  roomForRanges: number = SOURCES.ranges;

  private readonly programs: DebugProgram[] = [];
  private addressCount = 0;

  takeProgram(record: FrameReader): void {
    if (this.programs.length === SOURCES.programs) {
      throw new ProtocolError('too many programs');
    }
    const size = record.i64();
    const mtime = { sec: record.i64(), nsec: record.u32() };
    const path = record.latin1(MAX_PATH_BYTES);
    this.programs.push({ path, size, mtime, lines: new Map() });
    this.weight += LOCATION_BYTES + path.length;
  }

  /** Null too if its addresses have not been looked up. */
  sourceOf({ program, addresses }: Callers): SourceLocation | null {
    for (const address of addresses) {
      const source = this.programs[program - 1]?.lines.get(address);
      if (source !== null) {
        return source ?? null;
      }
    }
    return null;
  }

  /** The addresses that have yet to be looked up, as far as there is room for their lines. */
  unknownIn(calls: Iterable<{ readonly callers: Callers }>): Map<DebugProgram, Set<number>> {
    const unknown = new Map<DebugProgram, Set<number>>();
    let room = SOURCES.addresses - this.addressCount;
    for (const { callers } of this.programs.length > 0 ? calls : []) {
      const program = this.programs[callers.program - 1];
      for (const address of program && !this.sourceOf(callers) ? callers.addresses : []) {
        if (program && room > 0 && !program.lines.has(address)) {
          const addresses = unknown.get(program) ?? new Set();
          room -= Number(!addresses.has(address));
          unknown.set(program, addresses.add(address));
        }
      }
    }
    return unknown;
  }

  learn({ lines }: DebugProgram, found: ReadonlyMap<number, SourceLocation | null>): void {
    for (const [address, source] of found) {
      lines.set(address, source);
      this.addressCount++;
      this.weight += weightOf(source);
    }
  }

  learnRanges(program: DebugProgram, found: ReadonlyMap<number, SourceLocation | null>): void {
    program.ranges = [...found];
    this.roomForRanges -= found.size;
    found.forEach((source) => (this.weight += weightOf(source)));
  }

  learnFromRanges(program: DebugProgram, addresses: readonly number[]): void {
    const sourceAt = (address: number): SourceLocation | null =>
      program.ranges?.findLast(([start]) => start <= address)?.[1] ?? null;
    this.learn(program, new Map(addresses.map((address) => [address, sourceAt(address)])));
  }
}
