// Source text as editors save it.
import iconv from 'iconv-lite';

const SAMPLE_BYTES = 512;

/** UTF-32 comes first, since its little-endian mark starts with UTF-16's. */
const MARKS = [
  ['UTF-32LE', '\xff\xfe\0\0'],
  ['UTF-32BE', '\0\0\xfe\xff'],
  ['UTF-16LE', '\xff\xfe'],
  ['UTF-16BE', '\xfe\xff'],
] as const;

export interface Text {
  /** A character for each byte, so that text in any 8-bit encoding comes through as it was. */
  readonly text: string;
  /** What was done to get it, to be followed by a file's name. */
  readonly action?: string;
}

export function textOf(data: Buffer): Text {
  const encoding = wideEncodingOf(data);
  if (encoding) {
    const text = Buffer.from(iconv.decode(data, encoding)).toString('latin1');
    return { text, action: `Converted from ${encoding.slice(0, -2)} to UTF-8:` };
  }

  const whole = data.toString('latin1');
  const text = whole.replace(/^(\xef\xbb\xbf){1,4}/, '');
  return text.length < whole.length ? { text, action: 'Removed the byte-order mark of' } : { text };
}

function wideEncodingOf(data: Buffer): (typeof MARKS)[number][0] | undefined {
  const start = data.toString('latin1', 0, 4);
  const marked = MARKS.find(([, mark]) => start.startsWith(mark));
  if (marked || data.length % 2 !== 0) {
    return marked?.[0];
  }

  // With no mark: source is mostly ASCII, whose every second byte in UTF-16 is zero.
  const sample = [...data.subarray(0, SAMPLE_BYTES)];
  const [even = 0, odd = 0] = [0, 1].map(
    (side) => sample.filter((byte, index) => byte === 0 && index % 2 === side).length,
  );
  if (Math.max(even, odd) <= sample.length / 4 || Math.min(even, odd) > sample.length / 32) {
    return undefined;
  }
  return odd > even ? 'UTF-16LE' : 'UTF-16BE';
}
