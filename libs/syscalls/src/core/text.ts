// Pieces of a trace line, spelled as strace spells them.

/** Data is cut at this many bytes, and paths at the second figure. */
export const SHOWN_DATA_BYTES = 32;
export const SHOWN_PATH_BYTES = 4096;
export const SHOWN_ITEMS = 32;

const ESCAPES: Readonly<Record<string, string>> = {
  '\t': '\\t',
  '\n': '\\n',
  '\v': '\\v',
  '\f': '\\f',
  '\r': '\\r',
  '"': '\\"',
  '\\': '\\\\',
};

function escape(character: string, index: number, text: string): string {
  const octal = character.charCodeAt(0).toString(8);
  const digitFollows = /[0-7]/.test(text.charAt(index + 1));
  return ESCAPES[character] ?? `\\${digitFollows ? octal.padStart(3, '0') : octal}`;
}

/** A C string literal of printable ASCII, whatever the bytes are. */
export function quote(bytes: Buffer, limit: number = SHOWN_DATA_BYTES): string {
  const text = bytes.toString('latin1', 0, limit).replace(/[^ -~]|["\\]/g, escape);
  return `"${text}"${bytes.length > limit ? '...' : ''}`;
}

export function quotePath(bytes: Buffer): string {
  return quote(bytes, SHOWN_PATH_BYTES);
}

export function hex(value: bigint): string {
  return value === 0n ? '0' : `0x${BigInt.asUintN(64, value).toString(16)}`;
}

export function octal(value: bigint): string {
  return `0${value.toString(8).padStart(2, '0')}`;
}

/** Where the block is taken to be. Its real address is of no use to a client, so is never shown. */
export const BLOCK_ADDRESS = 0x7a5b_0000_0000_0000n;

/** A pointer to memory that is not shown. */
export function showAddress(address: bigint): string {
  if (address === 0n) {
    return 'NULL';
  }
  return address >> 32n === BLOCK_ADDRESS >> 32n ? '...' : hex(address);
}

/** `total` is for a list of which only the first items are known. */
export function showList<T>(
  items: readonly T[],
  show: (item: T) => string,
  total: number | bigint = items.length,
): string {
  const shown = items.slice(0, SHOWN_ITEMS).map(show);
  return `[${[...shown, ...(total > shown.length ? ['...'] : [])].join(', ')}]`;
}
