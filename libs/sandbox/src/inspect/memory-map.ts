import { asText, type Peeker } from '../helper/peeker.js';

const MAPPING_LINE =
  /^([0-9a-f]{1,16})-([0-9a-f]{1,16}) ([r-][w-][x-])([sp]) ([0-9a-f]{1,16}) \S+ \d+ *(.*)$/gm;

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
    start: BigInt(`0x${start}`),
    end: BigInt(`0x${end}`),
    permissions,
    shared: sharing === 's',
    offset: BigInt(`0x${offset}`),
    path: path ? asText(path) : null,
  }));
}
