// Between JavaScript's values and the API's JSON, led by the generated table of types.
import { badInput } from '../errors.js';
import { asData, fromBase64, isByteArray, toBase64 } from './bytes.js';
import { FIELDS } from './schema.generated.js';

export type Fields = Readonly<Record<string, string>>;

const LARGEST_MODE = 0o7777;

/** `[OpenFlag!]!` gives `OpenFlag`. */
function namedType(type: string): string {
  return type.replace(/\W/g, '');
}

export function encodeMode(mode: unknown, location = 'mode'): string {
  if (typeof mode !== 'number' || !Number.isInteger(mode) || mode < 0 || mode > LARGEST_MODE) {
    throw badInput(`${location} is a number from 0 to 0o7777, such as 0o644.`);
  }
  return mode.toString(8).padStart(4, '0');
}

/** A value whose type is not known, such as a variable of a raw request. */
export function encodeAny(value: unknown, location: string): unknown {
  if (typeof value === 'bigint') {
    return String(value);
  }
  // JSON would turn it into null, which the server takes for "left out".
  if (typeof value === 'number' && !Number.isFinite(value)) {
    throw badInput(`${location} is ${value}. Give a finite number.`);
  }
  if (isByteArray(value)) {
    return { base64: toBase64(value) };
  }
  if (Array.isArray(value)) {
    return value.map((item, index) => encodeAny(item, `${location}[${index}]`));
  }
  if (typeof value !== 'object' || value === null) {
    return value;
  }
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer || value instanceof Blob) {
    throw badInput(`${location} takes its bytes as a Uint8Array or a string.`);
  }
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [name, encodeAny(item, `${location}.${name}`)]),
  );
}

function encode(value: unknown, type: string, location: string): unknown {
  const fields = FIELDS[type];
  if (value === null) {
    return null;
  }
  if (Array.isArray(value)) {
    return value.map((item, index) => encode(item, type, `${location}[${index}]`));
  }
  if (fields && typeof value === 'object') {
    return encodeFields(value, fields, location);
  }
  if (type === 'Mode') {
    return encodeMode(value, location);
  }
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER && type === 'Long') {
    throw badInput(`${location} is beyond 2^53, where a number is not exact. Give a bigint.`);
  }
  return encodeAny(value, location);
}

export function encodeFields(
  values: object,
  fields: Fields,
  location: string,
): Record<string, unknown> {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    given.map(([name, value]) => {
      if (!Object.hasOwn(fields, name)) {
        const known = Object.keys(fields);
        const hint = known.length < 30 ? `It takes ${known.join(', ')}.` : 'Check its spelling.';
        throw badInput(`${location} has no "${name}". ${hint}`);
      }
      return [name, encode(value, namedType(fields[name] ?? ''), `${location}.${name}`)];
    }),
  );
}

export function decode(value: unknown, type: string): unknown {
  if (value === null) {
    return null;
  }
  if (Array.isArray(value)) {
    return value.map((item) => decode(item, type));
  }
  if (type === 'Long') {
    return typeof value === 'string' ? BigInt(value) : value;
  }
  if (type === 'Mode') {
    return parseInt(value as string, 8);
  }
  if (type === 'Data') {
    const { base64, truncated } = value as { base64: string; truncated: boolean };
    return asData(fromBase64(base64), truncated);
  }
  return typeof value === 'object' ? decodeFields(value, type) : value;
}

function decodeFields(values: object, type: string): object {
  const decoded: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(values)) {
    // A field of one of an interface's types comes under the alias Type_field.
    const [owner = '', name = ''] = key.includes('_') ? key.split('_') : [type, key];
    if (name.endsWith('Base64')) {
      decoded[name.replace(/Base64$/, 'Bytes')] =
        value === null ? null : fromBase64(value as string);
    } else {
      decoded[name] = decode(value, FIELDS[owner]?.[name] ?? '');
    }
  }
  return decoded;
}
