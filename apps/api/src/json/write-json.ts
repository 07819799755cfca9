// Writes JSON a piece at a time, so that a large response is never held as one string.
import type { Pacer } from '#async';

const SLICE_LENGTH = 32 << 10;
const CHUNK_BYTES = 64 << 10;

type Piece = string | Buffer;

/** Stands in a value for text that is JSON already, or that is made only while it is written. */
export class RawJson {
  constructor(readonly pieces: Iterable<Piece>) {}
}

/** The JSON string whose characters are these slices'. A surrogate pair that is split is escaped. */
export function* quoted(slices: Iterable<string>): Generator<string> {
  yield '"';
  for (const slice of slices) {
    yield JSON.stringify(slice).slice(1, -1);
  }
  yield '"';
}

function* slicesOf(text: string): Generator<string> {
  for (let at = 0; at < text.length; at += SLICE_LENGTH) {
    yield text.slice(at, at + SLICE_LENGTH);
  }
}

export function* jsonPieces(value: unknown): Generator<Piece> {
  if (value instanceof RawJson) {
    yield* value.pieces;
  } else if (typeof value === 'string' && value.length > SLICE_LENGTH) {
    yield* quoted(slicesOf(value));
  } else if (
    typeof value !== 'object' ||
    value === null ||
    'toJSON' in Object(Object.getPrototypeOf(value))
  ) {
    yield JSON.stringify(value ?? null);
  } else {
    const isArray = Array.isArray(value);
    let separator = '';
    yield isArray ? '[' : '{';
    for (const [key, member] of isArray ? value.entries() : Object.entries(value)) {
      if (isArray || member !== undefined) {
        yield isArray ? separator : `${separator}${JSON.stringify(key)}:`;
        yield* jsonPieces(member);
        separator = ',';
      }
    }
    yield isArray ? ']' : '}';
  }
}

/** For a value that is known to be small. */
export function jsonText(value: unknown): string {
  return [...jsonPieces(value)].join('');
}

/** Joins small pieces and cuts large buffers, to about 64 KiB. Each chunk is made when it is asked for. */
export async function* jsonChunks(value: unknown, pacer: Pacer): AsyncGenerator<Piece> {
  let text = '';
  for (const piece of jsonPieces(value)) {
    const isText = typeof piece === 'string';
    text += isText ? piece : '';
    if (text.length >= (isText ? CHUNK_BYTES : 1)) {
      yield text;
      await pacer.before(text.length);
      text = '';
    }
    for (let at = 0; !isText && at < piece.length; at += CHUNK_BYTES) {
      yield piece.subarray(at, at + CHUNK_BYTES);
      await pacer.before(CHUNK_BYTES / 16);
    }
  }
  yield text;
}
