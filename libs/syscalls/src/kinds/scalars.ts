// Kinds of value that fit in one word, whether that is a register or a field of a struct.
import type { Abi } from '../abi/abi.js';
import type { Constant } from '../abi/requirements.js';
import { checkFits, type Encoder } from '../core/encoder.js';
import { hex, octal, showAddress } from '../core/text.js';
import { BOOLEAN, HANDLE, INT, LONG, MODE, type Type } from '../core/types.js';
import {
  formatMode,
  type HandleValue,
  type LongValue,
  type ModeValue,
  parseLong,
  parseMode,
} from '../core/values.js';
import type { Word } from '../core/words.js';

export interface Scalar<In, Out = In> {
  readonly input: Type;
  readonly output: Type;
  encode(value: In, encoder: Encoder): Word;
  decode(raw: bigint, abi: Abi): Out;
  format(raw: bigint, abi: Abi): string;
}

function asInt(raw: bigint): number {
  return Number(BigInt.asIntN(32, raw));
}

export const int: Scalar<number> = {
  input: INT,
  output: INT,
  encode: (value) => BigInt(value),
  decode: asInt,
  format: (raw) => String(asInt(raw)),
};

export const long: Scalar<LongValue, bigint> = {
  input: LONG,
  output: LONG,
  encode: parseLong,
  decode: (raw) => raw,
  format: String,
};

/** 32 bits that GraphQL's signed Int cannot hold, such as a uid. */
export const unsignedInt: Scalar<LongValue, bigint> = {
  ...long,
  encode: (value) => checkFits(parseLong(value), 32),
  format: (raw) => String(asInt(raw) === -1 ? -1 : BigInt.asUintN(32, raw)),
};

export const hexLong: Scalar<LongValue, bigint> = { ...long, format: hex };

export const boolean: Scalar<boolean> = {
  input: BOOLEAN,
  output: BOOLEAN,
  encode: (value) => (value ? 1n : 0n),
  decode: (raw) => raw !== 0n,
  format: String,
};

export const mode: Scalar<ModeValue> = {
  input: MODE,
  output: MODE,
  encode: (value) => BigInt(parseMode(value)),
  decode: (raw) => formatMode(Number(raw)),
  format: octal,
};

/** An int that may be given by name, or as one of `symbols`. */
export function handleWith(...symbols: Constant[]): Scalar<HandleValue, number> {
  return {
    input: HANDLE,
    output: INT,
    encode(value, encoder) {
      const word = encoder.handle(value, symbols);
      return typeof word === 'bigint' ? checkFits(word, 32) : word;
    },
    decode: asInt,
    format: (raw, abi) =>
      symbols.find((symbol) => asInt(abi.value(symbol)) === asInt(raw))?.name ?? String(asInt(raw)),
  };
}

/** A descriptor, a pid or an IPC id. */
export const handle = handleWith();

export const address: Scalar<HandleValue, bigint> = {
  input: HANDLE,
  output: LONG,
  encode: (value, encoder) => encoder.handle(value),
  decode: (raw) => raw,
  format: showAddress,
};
