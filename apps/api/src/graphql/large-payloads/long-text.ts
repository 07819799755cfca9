import { Data } from '#syscalls';
import { quoted, RawJson } from '../../json/write-json.js';

/** More than a chunk of a command's output, whose text is not simply that of its bytes. */
const LONGEST_WHOLE = 256 << 10;
/** A multiple of three, so that each slice is base64 without padding. */
const SLICE_BYTES = 3 << 13;

function* slicesOf(bytes: Buffer, field: string): Generator<string> {
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
    const slice = bytes.subarray(at, at + SLICE_BYTES);
    const stream = at + SLICE_BYTES < bytes.length;
    yield field === 'base64' ? slice.toString('base64') : decoder.decode(slice, { stream });
  }
}

export function isLongData(parent: unknown): parent is Data {
  return parent instanceof Data && parent.size > LONGEST_WHOLE;
}

/** The field `text` or `base64` of long data. It is made only while it is written, and never whole. */
export function longText({ bytes }: Data, field: string): RawJson {
  return new RawJson(quoted(slicesOf(bytes, field)));
}
