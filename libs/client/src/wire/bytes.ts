import { badInput } from '../errors.js';
import type { Bytes, Data } from '../values.js';

/** Node's, which is some twenty times quicker than the portable way. */
interface NodeBuffer {
  from(bytes: ArrayBufferLike, start: number, length: number): { toString(as: 'base64'): string };
  from(text: string, as: 'base64'): Uint8Array;
}

const NODE_BUFFER = (globalThis as { Buffer?: NodeBuffer }).Buffer;

/** A function takes only so many arguments. */
const SPREAD_BYTES = 8192;

/** Unlike instanceof, this knows the arrays of another frame or context. */
export function isByteArray(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array).BYTES_PER_ELEMENT === 1;
}

export function toBytes(bytes: Bytes, what: string): Uint8Array {
  if (typeof bytes !== 'string' && !isByteArray(bytes)) {
    throw badInput(`${what} is a string or a Uint8Array.`);
  }
  return typeof bytes === 'string' ? new TextEncoder().encode(bytes) : bytes;
}

export function toBase64(bytes: Uint8Array): string {
  if (NODE_BUFFER) {
    return NODE_BUFFER.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
  }
  let binary = '';
  for (let start = 0; start < bytes.length; start += SPREAD_BYTES) {
    binary += String.fromCharCode(...bytes.subarray(start, start + SPREAD_BYTES));
  }
  return btoa(binary);
}

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  if (NODE_BUFFER) {
    // Copy it, since a small Buffer is a view of a shared pool that holds other data.
    return new Uint8Array(NODE_BUFFER.from(text, 'base64'));
  }
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) {
    bytes[index] = binary.charCodeAt(index);
  }
  return bytes;
}

export function join(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** One that keeps a byte order mark, which is as much the guest's output as anything else. */
export function newDecoder(): { decode(bytes?: Uint8Array, how?: { stream: boolean }): string } {
  return new TextDecoder('utf-8', { ignoreBOM: true });
}

/** The two properties are not enumerable, so that it equals any other array of the same bytes. */
export function asData(bytes: Uint8Array<ArrayBuffer>, truncated = false, text?: string): Data {
  return Object.defineProperties(bytes, {
    text: { get: () => (text ??= newDecoder().decode(bytes)) },
    truncated: { value: truncated },
  }) as Data;
}
