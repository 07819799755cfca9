// What a tar's headers say, in the v7, ustar, GNU and pax formats. Text is latin1, so any bytes.
// An Error that is thrown here completes "It is damaged: ...".
import type { Attribute, Item } from './items.js';

export const BLOCK_BYTES = 512;

const NANOSECONDS = 1_000_000_000n;
const BINARY_MARK = 0x80;
const ATTRIBUTE_PREFIX = 'SCHILY.xattr.';
const POSIX_MAGIC = 'ustar\0';

export interface TarHeader {
  readonly block: Buffer;
  readonly type: string;
  readonly name: string;
  readonly target: string;
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly size: number;
  readonly seconds: number;
}

export type PaxRecord = readonly [key: string, value: string];

export function paddingOf(size: number): number {
  return (BLOCK_BYTES - (size % BLOCK_BYTES)) % BLOCK_BYTES;
}

/** Up to the first NUL. */
export function textIn(bytes: Buffer, offset = 0, width = bytes.length): string {
  const text = bytes.toString('latin1', offset, offset + width);
  return text.includes('\0') ? text.slice(0, text.indexOf('\0')) : text;
}

/** In octal, or in binary where the top bit is set. */
export function numberIn(block: Buffer, offset: number, width: number): number {
  if ((block[offset] ?? 0) & BINARY_MARK) {
    const bits = BigInt(`0x${block.toString('hex', offset, offset + width)}`);
    return Number(BigInt.asIntN(8 * width - 1, bits));
  }
  const digits = textIn(block, offset, width).trim();
  if (!/^[0-7]*$/.test(digits)) {
    throw new Error('a header has a malformed number.');
  }
  return parseInt(digits || '0', 8);
}

export function countOf(value: string | number | undefined): number {
  if (!/^\d+$/.test(String(value)) || !Number.isSafeInteger(Number(value))) {
    throw new Error('a header has a size or an id that is no whole number below 2^53.');
  }
  return Number(value);
}

/** It counts its own field as spaces. */
export function checksumOf(block: Buffer): number {
  let sum = 0;
  for (let index = 0; index < BLOCK_BYTES; index++) {
    sum += index >= 148 && index < 156 ? 32 : (block[index] ?? 0);
  }
  return sum;
}

export function parseHeader(block: Buffer): TarHeader {
  if (parseInt(textIn(block, 148, 8), 8) !== checksumOf(block)) {
    throw new Error("a header's checksum is wrong.");
  }
  const prefix = block.toString('latin1', 257, 263) === POSIX_MAGIC ? textIn(block, 345, 155) : '';
  return {
    block,
    type: textIn(block, 156, 1) || '0',
    name: (prefix && `${prefix}/`) + textIn(block, 0, 100),
    target: textIn(block, 157, 100),
    mode: numberIn(block, 100, 8) & 0o7777,
    uid: numberIn(block, 108, 8),
    gid: numberIn(block, 116, 8),
    size: countOf(numberIn(block, 124, 12)),
    seconds: numberIn(block, 136, 12),
  };
}

/** Each is "LENGTH KEY=VALUE\n". */
export function parsePax(bytes: Buffer): PaxRecord[] {
  const text = bytes.toString('latin1');
  const start = /(\d{1,9}) ([^=]+)=/y;
  const records: PaxRecord[] = [];

  while (start.lastIndex < text.length) {
    const from = start.lastIndex;
    const [, length, key] = start.exec(text) ?? [];
    const end = from + Number(length);
    if (key === undefined || end <= start.lastIndex || text[end - 1] !== '\n') {
      throw new Error('an extended header is malformed.');
    }
    // From the bytes, since a slice of the text would keep all of it.
    records.push([key, bytes.toString('latin1', start.lastIndex, end - 1)]);
    start.lastIndex = end;
  }
  return records;
}

/** A key ends at its first "=", so GNU tar escapes that character in a name. */
export function recordOfAttribute([name, value]: Attribute): PaxRecord {
  return [ATTRIBUTE_PREFIX + name.replaceAll('%', '%25').replaceAll('=', '%3D'), value];
}

/** Of two with one name, the later stands. */
export function attributesIn(records: readonly PaxRecord[]): Attribute[] | undefined {
  const attributes = records
    .filter(([key]) => key.startsWith(ATTRIBUTE_PREFIX))
    .map(([key, value]): Attribute => {
      const name = key.slice(ATTRIBUTE_PREFIX.length);
      return [name.replace(/%(25|3D)/g, decodeURIComponent), value];
    });
  return attributes.length > 0
    ? [...new Map(attributes)].sort(([one], [other]) => (one < other ? -1 : 1))
    : undefined;
}

/** Decimal seconds, as pax has them. */
export function parseTime(text: string): Item['mtime'] {
  const [, sign, whole, fraction = ''] = /^(-?)(\d{1,30})(?:\.(\d*))?$/.exec(text) ?? [];
  if (whole === undefined) {
    throw new Error('an extended header has a malformed time.');
  }
  const total = BigInt(`${sign}${whole}${fraction.padEnd(9, '0').slice(0, 9)}`);
  const nsec = ((total % NANOSECONDS) + NANOSECONDS) % NANOSECONDS;
  return { sec: Number((total - nsec) / NANOSECONDS), nsec: Number(nsec) };
}

export function formatTime({ sec, nsec }: Item['mtime']): string {
  const total = BigInt(sec) * NANOSECONDS + BigInt(nsec);
  const digits = String(total < 0 ? -total : total).padStart(10, '0');
  return `${total < 0 ? '-' : ''}${digits.slice(0, -9)}.${digits.slice(-9)}`;
}
