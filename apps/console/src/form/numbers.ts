// Whole numbers, in any of the ways that people write them.

const INTEGER = /^([+-]?)(\d+|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i;

/** One that a number cannot hold exactly becomes a decimal string, as the API takes it. */
export function readInteger(text: string): number | string | undefined {
  const [, sign, digits] = INTEGER.exec(text) ?? [];
  if (digits === undefined) {
    return undefined;
  }
  // C would take it for octal, and JavaScript for decimal.
  if (/^0\d/.test(digits)) {
    throw new Error(`"${text}" is ambiguous. Drop the 0, or write octal as 0o17.`);
  }
  const value = sign === '-' ? -BigInt(digits) : BigInt(digits);
  return Number.isSafeInteger(Number(value)) ? Number(value) : value.toString();
}

export function readNumber(text: string, type: 'Int' | 'Long'): number | string {
  const value = readInteger(text);
  if (value === undefined) {
    throw new Error(`"${text}" is not a whole number. Write it as 42, -1 or 0x2a.`);
  }
  if (type === 'Int' && BigInt.asIntN(32, BigInt(value)) !== BigInt(value)) {
    throw new Error(`${text} does not fit in an int, which has 32 bits.`);
  }
  return value;
}

/** Bare digits are octal here, as they are to chmod. */
export function readMode(text: string): string {
  const value = Number(/^0[box]/i.test(text) ? text : `0o${text}`);
  if (!(value <= 0o7777)) {
    throw new Error(`"${text}" is not a mode. Write up to four octal digits, as 644 or 0o644.`);
  }
  return value.toString(8).padStart(4, '0');
}
