// The SDK's values as short JSON, in the forms that make_calls takes.
import { isUtf8 } from 'node:buffer';

/** The API's fields of the type Mode. */
const MODES = new Set(['mode', 'umask', 'previous']);

export function octal(mode: number): string {
  return mode.toString(8).padStart(4, '0');
}

function plain(name: string, value: unknown): unknown {
  if (value instanceof Uint8Array) {
    const bytes = Buffer.from(value);
    // Such as pathBytes, which repeats path.
    const text = name.endsWith('Bytes') ? undefined : bytes.toString();
    return isUtf8(bytes) ? text : { base64: bytes.toString('base64') };
  }
  if (typeof value === 'number' && MODES.has(name)) {
    return octal(value);
  }
  if (typeof value === 'object' && !Array.isArray(value)) {
    return Object.values(value ?? {}).some((field) => field !== null) ? value : undefined;
  }
  return typeof value === 'bigint' ? String(value) : value;
}

/** Leaves out the fields that are null, and objects that have no others. */
export function compactJson(value: unknown): string {
  return JSON.stringify(value, plain) ?? 'null';
}
