// Parsed JSON can take thirty times the memory of its text, and a second to make. So its values are
// counted, and their memory is charged, before it is parsed.
import { isAscii } from 'node:buffer';
import type { Pacer } from '#async';
import { limitExceeded } from '#errors';
import type { Reservation } from '#memory';

export const MAX_JSON_VALUES = 250_000;

/** For a value, and for the copy of it that GraphQL's coercion makes. */
const VALUE_BYTES = 150;
const SLICE_BYTES = 1 << 20;

const [QUOTE, BACKSLASH, COMMA, COLON, BRACE, BRACKET] = Buffer.from('"\\,:{[');

/** Stops beyond the limit. Each key or value but the outermost follows a comma, a colon or a bracket. */
async function countValues(json: Buffer, pacer: Pacer): Promise<number> {
  let count = 0;
  let isInString = false;
  for (let at = 0; at < json.length && count <= MAX_JSON_VALUES;) {
    const end = Math.min(at + SLICE_BYTES, json.length);
    await pacer.before((end - at) / 8);
    for (; at < end; at++) {
      const byte = json[at];
      if (byte === QUOTE) {
        isInString = !isInString;
      } else if (isInString) {
        at += Number(byte === BACKSLASH);
      } else if (byte === COMMA || byte === COLON || byte === BRACE || byte === BRACKET) {
        count++;
      }
    }
  }
  return count;
}

/** Returns the text, for the caller to parse at once. `memory` is left charged for what that gives. */
export async function admitJson(json: Buffer, memory: Reservation, pacer: Pacer): Promise<string> {
  const values = await countValues(json, pacer);
  if (values > MAX_JSON_VALUES) {
    throw limitExceeded(
      `A request may hold ${MAX_JSON_VALUES} JSON values and keys. Send it in parts.`,
    );
  }

  // V8 takes two bytes for each character of a string that has any beyond Latin-1.
  const textBytes = json.length * (isAscii(json) ? 1 : 2);
  await memory.growWhenFree(2 * textBytes + values * VALUE_BYTES);
  await pacer.before(json.length / 16);
  const text = json.toString();
  await pacer.before(json.length / 16 + values * 8);
  memory.shrink(textBytes);
  return text;
}
