// What has been typed into the form, and its conversion to and from a call's values. A draft that is
// undefined has not been touched, and its argument is left to the server's default.
import { shapeOf } from '../catalog/catalog.js';
import type { Input, Values } from '../catalog/types.js';
import { type Encoding, encodeBytes, writeText } from './bytes.js';
import { readInteger, readMode, readNumber } from './numbers.js';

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

function readScalar(input: Input, { text: typed = '', encoding }: Draft): unknown {
  if (input.type === 'Bytes') {
    return typed === '' && !input.isRequired ? undefined : encodeBytes(typed, encoding);
  }

  const text = typed.trim();
  if (text === '') {
    if (input.isRequired) {
      throw new Error('This needs a value.');
    }
    return undefined;
  }
  switch (input.type) {
    case 'Boolean':
      return text === 'true';
    case 'Handle':
      return readInteger(text) ?? text;
    case 'Int':
    case 'Long':
      return readNumber(text, input.type);
    case 'Mode':
      return readMode(text);
    default:
      return text;
  }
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
  try {
    return readScalar(input, draft ?? {});
  } catch (error) {
    throw new DraftError(path, (error as Error).message);
  }
}

export function readValues(inputs: readonly Input[], drafts: Drafts, prefix = ''): Values {
  return Object.fromEntries(
    inputs
      .map((input) => [input.name, readValue(input, drafts[input.name], prefix + input.name)])
      .filter(([, value]) => value !== undefined),
  ) as Values;
}

/** The way back, for a default and for an example's call that is edited. */
export function draftOf(value: unknown): Draft {
  if (Array.isArray(value)) {
    return { items: value.map(draftOf) };
  }
  if (typeof value !== 'object' || value === null) {
    return writeText(String(value));
  }

  const { base64, address, length, ...others } = value as Record<
    string,
    string | number | undefined
  >;
  if (base64 !== undefined) {
    return { text: String(base64), encoding: 'base64' };
  }
  const hasAddress = typeof address === 'string' || typeof address === 'number';
  if (hasAddress && Object.keys(others).length === 0) {
    return { text: `${address} ${length ?? ''}`.trim(), encoding: 'pointer' };
  }
  return { fields: draftsOf(value as Values) };
}

export function draftsOf(values: Values): Drafts {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, draftOf(value)]));
}
