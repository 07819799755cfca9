// What has been typed into the form, and its conversion to and from a call's values. A draft that is
// undefined has not been touched, and its argument is left to the server's default.
import { shapeOf } from '../catalog/catalog.js';
import type { Input, Values } from '../catalog/types.js';
import { type Encoding, encodeBytes } from './bytes.js';

export interface Draft {
  /** Of a scalar, or the value of an enum. */
  readonly text?: string;
  readonly encoding?: Encoding;
  /** Of a list or a set of flags. */
  readonly items?: readonly Draft[];
  /** Of a struct. */
  readonly fields?: Drafts;
}

export type Drafts = Readonly<Record<string, Draft | undefined>>;

const INTEGER = /^(-?)(\d+|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i;

/** A value that cannot be sent. `path` names its field, as in `ops[0].num`. */
export class DraftError extends Error {
  constructor(
    readonly path: string,
    problem: string,
  ) {
    super(`${path}: ${problem}`);
  }
}

export function itemOf(list: Input): Input {
  return { ...list, isList: false, isRequired: true, fallback: undefined };
}

function readInteger(text: string): number | string | undefined {
  const [, sign, digits] = INTEGER.exec(text) ?? [];
  if (digits === undefined) {
    return undefined;
  }
  const value = sign ? -BigInt(digits) : BigInt(digits);
  return Number.isSafeInteger(Number(value)) ? Number(value) : value.toString();
}

function readScalar(type: string, text: string, path: string): unknown {
  if (type === 'Boolean') {
    return text === 'true';
  }
  if (type === 'Handle') {
    return readInteger(text) ?? text;
  }
  if (type !== 'Int' && type !== 'Long') {
    return text;
  }

  const value = readInteger(text);
  if (value === undefined) {
    throw new DraftError(path, `"${text}" is not a whole number. Write it as 42, -1 or 0x2a.`);
  }
  // C would take it for octal, and JavaScript for decimal.
  if (/^-?0\d/.test(text)) {
    throw new DraftError(path, `"${text}" is ambiguous. Drop the 0, or write octal as 0o17.`);
  }
  return value;
}

function readValue(input: Input, draft: Draft | undefined, path: string): unknown {
  if (!draft && !input.isRequired) {
    return undefined;
  }
  if (input.isList) {
    const items = draft?.items ?? [];
    return items.map((item, index) => readValue(itemOf(input), item, `${path}[${index}]`));
  }
  const { fields } = shapeOf(input);
  if (fields) {
    return readValues(fields, draft?.fields ?? {}, `${path}.`);
  }

  if (input.type === 'Bytes') {
    try {
      const text = draft?.text ?? '';
      return text === '' && !input.isRequired ? undefined : encodeBytes(text, draft?.encoding);
    } catch (error) {
      throw new DraftError(path, (error as Error).message);
    }
  }

  const text = draft?.text?.trim() ?? '';
  if (text === '' && input.isRequired) {
    throw new DraftError(path, 'This needs a value.');
  }
  return text === '' ? undefined : readScalar(input.type, text, path);
}

export function readValues(inputs: readonly Input[], drafts: Drafts, prefix = ''): Values {
  return Object.fromEntries(
    inputs
      .map((input) => [input.name, readValue(input, drafts[input.name], prefix + input.name)])
      .filter(([, value]) => value !== undefined),
  ) as Values;
}

/** The way back, for a default and for a call that is edited again. */
export function draftOf(value: unknown): Draft {
  if (Array.isArray(value)) {
    return { items: value.map(draftOf) };
  }
  if (typeof value !== 'object' || value === null) {
    return { text: String(value) };
  }

  const { base64, address, length } = value as Record<string, string | number | undefined>;
  if (base64 !== undefined) {
    return { text: String(base64), encoding: 'base64' };
  }
  if (address !== undefined) {
    return { text: `${address} ${length ?? ''}`.trim(), encoding: 'pointer' };
  }
  return { fields: draftsOf(value as Values) };
}

export function draftsOf(values: Values): Drafts {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, draftOf(value)]));
}
