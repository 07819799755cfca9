// Splits an excerpt into what a reader should see: runs of ordinary text, and all else one at a time.
import { isUtf8 } from 'node:buffer';
import type { Excerpt } from '../results.js';
import { escapeOf } from './markup.js';

export interface Glyph {
  /** An `escape` spells out what could not be seen. A `blank` is a space that ends a line. */
  readonly kind: 'plain' | 'escape' | 'newline' | 'tab' | 'blank';
  readonly text: string;
  /** The offset in the whole just past it. */
  readonly end: number;
}

export interface Glyphs {
  readonly glyphs: readonly Glyph[];
  /** How many bytes of the whole lie before and after the excerpt. */
  readonly before: number;
  readonly after: number;
  /** Which glyph holds the byte asked for: one past the last, if that is the end of the whole. */
  readonly marked: number | undefined;
}

const INVISIBLE = /^(?! )[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}]/u;

/** Words of ASCII, with the spaces between them. */
const ORDINARY = /[!-~](?:[ -~]*[!-~])?/y;

/** It stops short of the marked byte, which must stand alone. */
function ordinaryAt(latin1: string, start: number, mark: number): string | undefined {
  ORDINARY.lastIndex = start;
  return ORDINARY.exec(start <= mark ? latin1.slice(0, mark) : latin1)?.[0];
}

function characterAt(bytes: Buffer, start: number): string | undefined {
  const first = bytes[start] ?? 0;
  if (first < 0x80) {
    return String.fromCharCode(first);
  }
  const sequence = bytes.subarray(start, start + (first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4));
  return isUtf8(sequence) ? sequence.toString() : undefined;
}

function glyphOf(character: string, end: number): Glyph {
  if (character === '\n' || character === '\t') {
    return { kind: character === '\n' ? 'newline' : 'tab', text: character, end };
  }
  return INVISIBLE.test(character)
    ? { kind: 'escape', text: escapeOf(character), end }
    : { kind: 'plain', text: character, end };
}

function revealTrailingSpaces(glyphs: Glyph[], isWholeEnd: boolean): void {
  let isTrailing = isWholeEnd;
  for (let index = glyphs.length - 1; index >= 0; index--) {
    const glyph = glyphs[index];
    if (glyph?.text !== ' ') {
      isTrailing = glyph?.kind === 'newline' || glyph?.kind === 'tab' || glyph?.text === '\\r';
    } else if (isTrailing) {
      glyphs[index] = { ...glyph, kind: 'blank' };
    }
  }
}

export function glyphsOf({ base64, offset, size }: Excerpt, markAt?: number): Glyphs {
  const bytes = Buffer.from(base64, 'base64');
  const after = size - offset - bytes.length;
  const latin1 = bytes.toString('latin1');
  const glyphs: Glyph[] = [];

  for (let start = 0; start < bytes.length;) {
    const character =
      ordinaryAt(latin1, start, (markAt ?? -1) - offset) ?? characterAt(bytes, start);
    if (character === undefined) {
      const text = `\\x${bytes.toString('hex', start, ++start)}`;
      glyphs.push({ kind: 'escape', text, end: offset + start });
    } else {
      start += Buffer.byteLength(character);
      glyphs.push(glyphOf(character, offset + start));
    }
  }
  revealTrailingSpaces(glyphs, after === 0);

  if (markAt === undefined || markAt < offset) {
    return { glyphs, before: offset, after, marked: undefined };
  }
  const index = glyphs.findIndex(({ end }) => end > markAt);
  const atEnd = after === 0 ? glyphs.length : undefined;
  return { glyphs, before: offset, after, marked: index < 0 ? atEnd : index };
}
