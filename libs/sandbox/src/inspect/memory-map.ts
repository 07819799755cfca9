import { asText, type Peeker } from '../helper/peeker.js';
import { bigintIn } from './proc.js';

const MAPPING_LINE = /^(\w+)-(\w+) ([r-][w-][x-])([ps]) (\w+) \S+ \d+ *(.*)\n/gm;

export interface Mapping {
  readonly start: bigint;
  readonly end: bigint;
  readonly permissions: string;
  readonly shared: boolean;
  readonly offset: bigint;
  readonly path: string | null;
}

/** In order of address. */
export async function readMemoryMap(peeker: Peeker, pid: number): Promise<Mapping[]> {
  const lines = ((await peeker.file(`/proc/${pid}/maps`)) ?? '').matchAll(MAPPING_LINE);
  return [...lines].map(([, start, end, permissions = '', sharing, offset, path]) => ({
    start: bigintIn(start, '0x'),
    end: bigintIn(end, '0x'),
    permissions,
    shared: sharing === 's',
    offset: bigintIn(offset, '0x'),
    path: path ? asText(path) : null,
  }));
}
