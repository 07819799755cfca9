import { asText, type Peeker } from '../helper/peeker.js';
import { fileKeyOf } from './descriptor-table.js';
import { bigintIn } from './proc.js';

const MAPPING_LINE = /^(\w+)-(\w+) ([r-][w-][x-])([ps]) (\w+) (\w+):(\w+) (\d+) *(.*)\n/gm;

export interface Mapping {
  readonly start: bigint;
  readonly end: bigint;
  readonly permissions: string;
  readonly shared: boolean;
  readonly offset: bigint;
  readonly path: string | null;
  readonly fileKey: string;
}

/** In order of address. */
export async function readMemoryMap(peeker: Peeker, pid: number): Promise<Mapping[]> {
  const lines = ((await peeker.file(`/proc/${pid}/maps`)) ?? '').matchAll(MAPPING_LINE);
  return [...lines].map(
    ([, start, end, permissions = '', sharing, offset, major, minor, inode, path]) => ({
      start: bigintIn(start, '0x'),
      end: bigintIn(end, '0x'),
      permissions,
      shared: sharing === 's',
      offset: bigintIn(offset, '0x'),
      path: path ? asText(path) : null,
      fileKey: fileKeyOf({
        devMajor: bigintIn(major, '0x'),
        devMinor: bigintIn(minor, '0x'),
        inode: bigintIn(inode),
      }),
    }),
  );
}
