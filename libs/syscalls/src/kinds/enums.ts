// Named constants: one of a set, or any number of them ORed together.
import type { Abi } from '../abi/abi.js';
import { type Constant, constant } from '../abi/requirements.js';
import { hex } from '../core/text.js';
import { listOf, named, type Type } from '../core/types.js';
import type { Scalar } from './scalars.js';

export interface EnumSpec<Name extends string> {
  readonly name: string;
  readonly description: string;
  readonly header: string;
  /** Each name with its description. Of two names for one value, the first is shown. */
  readonly values: Readonly<Record<Name, string>>;
  /** For the values that come from another header, or that C knows by another name. */
  readonly constants?: Partial<Readonly<Record<NoInfer<Name>, Constant>>>;
}

interface Named<Name extends string> {
  readonly constants: Readonly<Record<Name, Constant>>;
}

export interface Enumeration<Name extends string> extends Scalar<Name, Name | null>, Named<Name> {}

export interface FlagSet<Name extends string> extends Scalar<readonly Name[], Name[]>, Named<Name> {
  encode(names: readonly Name[], context: { readonly abi: Abi }): bigint;
  has(raw: bigint, name: Name, abi: Abi): boolean;
  /** The same type, for a call in which these names win over others with the same value. */
  preferring(...names: Name[]): FlagSet<Name>;
  /** The same type, for a call in which a name whose value is 0 would mislead. */
  withoutZero(): FlagSet<Name>;
}

/** For values whose names say it all. */
export function undescribed<const Name extends string>(...names: Name[]): Record<Name, string> {
  return Object.fromEntries(names.map((name) => [name, ''])) as Record<Name, string>;
}

function declare<Name extends string>(
  spec: EnumSpec<Name>,
): { type: Type; names: Name[]; constants: Record<Name, Constant> } {
  const { name, description, header, values } = spec;
  const names = Object.keys(values) as Name[];
  const entries = names.map((each) => [each, spec.constants?.[each] ?? constant(each, header)]);
  return {
    type: named({ kind: 'enum', name, description, values }),
    names,
    constants: Object.fromEntries(entries) as Record<Name, Constant>,
  };
}

export function enumeration<const Name extends string>(spec: EnumSpec<Name>): Enumeration<Name> {
  const { type, names, constants } = declare(spec);
  const decode = (raw: bigint, abi: Abi): Name | null =>
    names.find((name) => BigInt.asIntN(32, abi.value(constants[name]) - raw) === 0n) ?? null;

  return {
    input: type,
    output: type,
    constants,
    encode: (name, { abi }) => abi.value(constants[name]),
    decode,
    format(raw, abi) {
      const name = decode(raw, abi);
      return name === null ? String(raw) : constants[name].name;
    },
  };
}

function countBits(value: bigint): number {
  return value.toString(2).replaceAll('0', '').length;
}

export interface FlagSetSpec<Name extends string> extends EnumSpec<Name> {
  /** The bits that must be clear for a name whose value is 0 to apply. Left out: all of them. */
  readonly zeroMask?: Constant;
}

interface Reading<Name> {
  readonly order: readonly Name[];
  readonly namesZero: boolean;
}

export function flagSet<const Name extends string>(spec: FlagSetSpec<Name>): FlagSet<Name> {
  const { type, names, constants } = declare(spec);
  const bitsOf = (name: Name, abi: Abi): bigint => BigInt.asUintN(32, abi.value(constants[name]));

  // Composite flags are taken before their parts, and bits with no name are kept as `rest`.
  function split(
    raw: bigint,
    { order, namesZero }: Reading<Name>,
    abi: Abi,
  ): { found: Name[]; rest: bigint } {
    const all = BigInt.asUintN(32, raw);
    const candidates = order
      .map((name) => ({ name, bits: bitsOf(name, abi) }))
      .filter(({ bits }) => bits !== 0n && (all & bits) === bits)
      .sort((first, second) => countBits(second.bits) - countBits(first.bits));

    const taken = new Set<Name | undefined>();
    let rest = all;
    for (const { name, bits } of candidates) {
      if ((rest & bits) === bits) {
        taken.add(name);
        rest &= ~bits;
      }
    }
    if (namesZero && (spec.zeroMask ? all & abi.value(spec.zeroMask) : all) === 0n) {
      taken.add(order.find((name) => bitsOf(name, abi) === 0n));
    }
    return { found: names.filter((name) => taken.has(name)), rest };
  }

  function readAs(reading: Reading<Name>): FlagSet<Name> {
    return {
      input: listOf(type),
      output: listOf(type),
      constants,
      encode: (given, { abi }) => given.reduce((bits, name) => bits | bitsOf(name, abi), 0n),
      decode: (raw, abi) => split(raw, reading, abi).found,
      format(raw, abi) {
        const { found, rest } = split(raw, reading, abi);
        return [...found, ...(rest === 0n ? [] : [hex(rest)])].join('|') || '0';
      },
      has: (raw, name, abi) => (raw & bitsOf(name, abi)) === bitsOf(name, abi),
      preferring: (...first) => readAs({ ...reading, order: [...first, ...names] }),
      withoutZero: () => readAs({ ...reading, namesZero: false }),
    };
  }
  return readAs({ order: names, namesZero: true });
}
