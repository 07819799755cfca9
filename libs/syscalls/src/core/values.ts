// The API's own scalars. They stay in the form that the client sent until a call encodes them;
// each parser refuses what could not be sent, with a message that names the fix.
import { badInput } from '#errors';
import { MAX_NAME_LENGTH } from './limits.js';

export type LongValue = number | string;
export type HandleValue = number | string;
export type ModeValue = string;

export interface RawPointer {
  readonly address: HandleValue;
  readonly length?: LongValue | null;
}

export type BytesValue = string | { readonly base64: string } | RawPointer;

/** Words that a Handle may be in some calls, and that therefore cannot be bound. */
export const RESERVED_NAMES: readonly string[] = ['AT_FDCWD', 'IPC_PRIVATE'];

const DECIMAL = /^-?\d+$/;
const LONGEST_DECIMAL = 32;
const BASE64_ALPHABET = /^[A-Za-z0-9+/]*={0,2}$/;
const LONE_SURROGATE = /\p{Surrogate}/u;

function describe(value: unknown): string {
  const text = JSON.stringify(value) ?? String(value);
  return text.length > 60 ? `${text.slice(0, 60)}...` : text;
}

export function parseLong(value: unknown): bigint {
  if (typeof value === 'number' && Number.isSafeInteger(value)) {
    return BigInt(value);
  }
  if (typeof value === 'string' && value.length <= LONGEST_DECIMAL && DECIMAL.test(value)) {
    const parsed = BigInt(value);
    if (parsed >= -(2n ** 63n) && parsed < 2n ** 64n) {
      return parsed;
    }
  }
  throw badInput(
    `${describe(value)} is not a 64-bit integer. Send a whole number, or a decimal string beyond 2^53.`,
  );
}

/** A number while that is exact, and a decimal string beyond. */
export function formatLong(value: bigint | number): LongValue {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value.toString();
}

/** A number, or a name still to be looked up. */
export function parseHandle(value: unknown): bigint | string {
  if (typeof value === 'string' && !DECIMAL.test(value)) {
    return value;
  }
  if (typeof value !== 'string' && typeof value !== 'number') {
    throw badInput(`${describe(value)} is not a Handle. Send a number, or a name bound with "as".`);
  }
  return parseLong(value);
}

export function checkName(name: string): void {
  if (name === '' || name.length > MAX_NAME_LENGTH) {
    throw badInput(`as: a name has 1 to ${MAX_NAME_LENGTH} characters.`);
  }
  if (DECIMAL.test(name) || RESERVED_NAMES.includes(name)) {
    throw badInput(`as: "${name}" already has a meaning as a Handle. Choose another name.`);
  }
}

export function parseMode(value: unknown): number {
  if (typeof value === 'number') {
    throw badInput(
      `A mode is an octal string, such as "0644". The number ${value} is ambiguous: put it in quotes.`,
    );
  }
  if (typeof value !== 'string' || !/^0{0,4}[0-7]{1,4}$/.test(value)) {
    throw badInput(
      `${describe(value)} is not a mode. Send up to four octal digits, such as "0644".`,
    );
  }
  return parseInt(value, 8);
}

export function formatMode(mode: number): ModeValue {
  return (mode & 0o7777).toString(8).padStart(4, '0');
}

function checkBase64(text: unknown): void {
  const isValid =
    typeof text === 'string' &&
    BASE64_ALPHABET.test(text) &&
    (text.endsWith('=') ? text.length % 4 === 0 : text.length % 4 !== 1);
  if (!isValid) {
    throw badInput(`${describe(text)} is not base64. Use A-Z, a-z, 0-9, + and /, with no spaces.`);
  }
}

export function checkBytes(value: unknown): asserts value is BytesValue {
  if (typeof value === 'string') {
    if (LONE_SURROGATE.test(value)) {
      throw badInput(
        'A string holds half of a surrogate pair. Send such bytes as {base64: "..."}.',
      );
    }
    return;
  }

  const fields: Record<string, unknown> = typeof value === 'object' ? { ...value } : {};
  const shape = Object.keys(fields).sort().join();
  if (shape === 'base64') {
    checkBase64(fields.base64);
  } else if (shape === 'address' || shape === 'address,length') {
    parseHandle(fields.address);
    parseLong(fields.length ?? 0);
  } else {
    throw badInput(
      `${describe(value)} is not Bytes. Send a string, {base64: "..."} or {address, length}.`,
    );
  }
}

export function isRawPointer(value: BytesValue): value is RawPointer {
  return typeof value === 'object' && 'address' in value;
}

export function bytesOf(value: BytesValue): Buffer {
  if (isRawPointer(value)) {
    throw badInput('A raw pointer cannot be used here. Send a string or {base64: "..."}.');
  }
  return typeof value === 'string' ? Buffer.from(value) : Buffer.from(value.base64, 'base64');
}

/** The bytes of a C string, without its terminator. */
export function stringBytesOf(value: BytesValue): Buffer {
  const bytes = bytesOf(value);
  const nul = bytes.indexOf(0);
  if (nul >= 0) {
    throw badInput(`There is a NUL at byte ${nul}, where C would end the string. Remove it.`);
  }
  return bytes;
}

export function asBytesValue(bytes: Buffer): BytesValue {
  return { base64: bytes.toString('base64') };
}

/** Bytes going back to the client, converted only into the forms that it selects. */
export class Data {
  constructor(
    readonly bytes: Buffer,
    readonly truncated: boolean = false,
  ) {}

  get text(): string {
    return this.bytes.toString();
  }

  get base64(): string {
    return this.bytes.toString('base64');
  }

  get size(): number {
    return this.bytes.length;
  }
}
