// Where a file's bytes belong. A sparse one has a map of that, in one of GNU tar's four forms: in its
// header (type S), in pax records (0.0 and 0.1), or ahead of its bytes (1.0).
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { limitExceeded } from '#errors';
import type { Run } from './items.js';
import { BLOCK_BYTES, countOf, numberIn, type PaxRecord, type TarHeader } from './fields.js';
import type { TarInput } from './input.js';

/** The most stretches of bytes that one file may have between its holes. */
export const MAX_RUNS = 250_000;

/** So many are parsed or written in one turn of the event loop. */
export const RUNS_AT_ONCE = 10_000;

const NUMBER_BYTES = 12;
const MAP_BYTES_AT_ONCE = 64 << 10;
const MAX_DIGITS = 20;

export interface Layout {
  /** With its holes. */
  readonly size: number;
  readonly runs: readonly Run[];
}

/** A map may end with an empty run, to mark the size. */
function checkRuns(count: number): void {
  if (count > MAX_RUNS + 1) {
    throw limitExceeded(`A file may have ${MAX_RUNS} stretches of bytes between its holes.`);
  }
}

async function mapInHeaders(input: TarInput, header: Buffer): Promise<number[]> {
  const numbers: number[] = [];
  for (let [block, start, end] = [header, 386, 482]; ; [start, end] = [0, 504]) {
    for (let at = start; at < end && block[at]; at += 2 * NUMBER_BYTES) {
      numbers.push(numberIn(block, at, NUMBER_BYTES));
      numbers.push(numberIn(block, at + NUMBER_BYTES, NUMBER_BYTES));
    }
    checkRuns(numbers.length / 2);
    if (!block[end]) {
      return numbers;
    }
    block = await input.take(BLOCK_BYTES);
  }
}

/** A count and that many pairs, a number on each line, in whole blocks. */
async function mapAhead(input: TarInput): Promise<{ numbers: number[]; bytes: number }> {
  const numbers: number[] = [];
  let [wanted, bytes, unfinished] = [1, 0, ''];

  while (numbers.length < wanted) {
    const lines = (unfinished + (await input.take(BLOCK_BYTES)).toString('latin1')).split('\n');
    unfinished = lines.pop() ?? '';
    for (const line of lines) {
      if (numbers.length < wanted) {
        numbers.push(countOf(line));
        wanted = 1 + 2 * (numbers[0] as number);
      }
    }
    bytes += BLOCK_BYTES;
    checkRuns((wanted - 1) / 2);
    if (numbers.length < wanted && unfinished.length > MAX_DIGITS) {
      throw new Error("a sparse file's map is malformed.");
    }
    if (bytes % MAP_BYTES_AT_ONCE === 0) {
      await yieldToOthers();
    }
  }
  return { numbers: numbers.slice(1), bytes };
}

async function layoutFrom(
  map: readonly (string | number)[],
  givenSize: string | number | undefined,
  storedBytes: number,
): Promise<Layout> {
  const size = countOf(givenSize);
  const runs: Run[] = [];
  let [end, total, isInOrder] = [0, 0, true];
  checkRuns(map.length / 2);

  for (let index = 0; index < map.length; index += 2) {
    const [offset, length] = [countOf(map[index]), countOf(map[index + 1])];
    isInOrder &&= offset >= end;
    [end, total] = [offset + length, total + length];
    if (runs.push({ offset, length }) % RUNS_AT_ONCE === 0) {
      await yieldToOthers();
    }
  }
  if (!isInOrder || end > size || total !== storedBytes) {
    throw new Error("a sparse file's map does not agree with its size.");
  }
  return { size, runs };
}

/** Leaves the input at the first of the file's own bytes. */
export async function readLayout(
  input: TarInput,
  { type, block, size }: TarHeader,
  records: readonly PaxRecord[],
): Promise<Layout> {
  if (type === 'S') {
    return layoutFrom(await mapInHeaders(input, block), numberIn(block, 483, NUMBER_BYTES), size);
  }

  const sparse = records.filter(([key]) => key.startsWith('GNU.sparse.'));
  if (sparse.length === 0) {
    return { size, runs: [{ offset: 0, length: size }] };
  }

  const values = new Map(sparse);
  if (values.get('GNU.sparse.major') === '1') {
    const { numbers, bytes } = await mapAhead(input);
    return layoutFrom(numbers, values.get('GNU.sparse.realsize'), size - bytes);
  }
  const map =
    values.get('GNU.sparse.map')?.split(',') ??
    sparse.filter(([key]) => /\.(offset|numbytes)$/.test(key)).map(([, value]) => value);
  return layoutFrom(map, values.get('GNU.sparse.size'), size);
}
