// The ways of typing a value of the scalar Bytes.
import { readInteger } from './numbers.js';

/** Each with an example. */
export const ENCODINGS = {
  text: '',
  escaped: 'line\\n\\xff\\0',
  base64: '/w==',
  pointer: 'address length',
} as const;

export type Encoding = keyof typeof ENCODINGS;

const LETTERS: Readonly<Record<string, number>> = { n: 10, r: 13, t: 9, e: 27, '\\': 92, '"': 34 };

function unescape(escape: string): number {
  const body = escape.slice(1);
  const byte = /^x../.test(body)
    ? parseInt(body.slice(1), 16)
    : (LETTERS[body] ?? parseInt(body, 8));
  if (!(byte <= 0xff)) {
    throw new Error(`${escape} is not an escape. Use \\n, \\r, \\t, \\e, \\\\, \\xff or \\377.`);
  }
  return byte;
}

/** Splitting on a group leaves the escapes at the odd places. */
function readEscaped(text: string): string | { base64: string } {
  const bytes = text
    .split(/(\\(?:x[\da-fA-F]{2}|[0-7]{1,3}|.?))/su)
    .flatMap((part, index) => (index % 2 ? unescape(part) : [...new TextEncoder().encode(part)]));
  const binary = bytes.map((byte) => String.fromCharCode(byte)).join('');
  return bytes.every((byte) => byte < 0x80) ? binary : { base64: btoa(binary) };
}

function readPointer(text: string): unknown {
  const [address, length, ...more] = text.trim().split(/[\s,]+/);
  if (!address || more.length > 0) {
    throw new Error('Give an address or a bound name, and then a length if there is one.');
  }
  const decimal = (word?: string): string | undefined => word && `${readInteger(word) ?? word}`;
  return { address: decimal(address), length: decimal(length) };
}

/** Text that a field would change or hide, such as a carriage return, is written with escapes. */
export function writeText(text: string): { text: string; encoding?: Encoding } {
  if (!/[^\P{Cc}\n]/u.test(text)) {
    return { text };
  }
  const escape = (character: string): string => {
    const letter = Object.keys(LETTERS).find((each) => LETTERS[each] === character.charCodeAt(0));
    const bytes = [...new TextEncoder().encode(character)];
    return letter
      ? `\\${letter}`
      : bytes.map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
  };
  return { text: text.replace(/[\p{Cc}\\]/gu, escape), encoding: 'escaped' };
}

export function encodeBytes(text: string, encoding: Encoding = 'text'): unknown {
  switch (encoding) {
    case 'text':
      return text;
    case 'escaped':
      return readEscaped(text);
    case 'base64':
      return { base64: text.trim() };
    case 'pointer':
      return readPointer(text);
  }
}
