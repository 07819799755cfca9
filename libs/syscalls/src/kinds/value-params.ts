// Parameters that are passed in a register.
import type { DescriptorUse, Param } from '../core/param.js';
import { INT, maybe } from '../core/types.js';
import type { HandleValue } from '../core/values.js';
import type { View } from '../core/view.js';
import type { FlagSet } from './enums.js';
import { handle, int, type Scalar } from './scalars.js';

export type Arg<Name extends string, Value> = { readonly [Key in Name]: Value };

/** It is required unless it has a `fallback`, which the schema shows as its default. */
export function value<const Name extends string, In>(
  name: Name,
  kind: Scalar<In, unknown>,
  description: string,
  fallback?: NoInfer<In>,
): Param<Arg<Name, In>> {
  const required = fallback === undefined;
  return {
    name,
    inputs: { [name]: { type: kind.input, description, required, default: fallback } },
    encode: (args, encoder) => [kind.encode(args[name], encoder)],
    show: ([raw = 0n], { abi }) => kind.format(raw, abi),
  };
}

/** It has no default in the schema, and is 0 when left out. This is how flags are taken. */
export function optional<const Name extends string, In>(
  name: Name,
  kind: Scalar<In, unknown>,
  description: string,
): Param<Arg<Name, In | undefined>> {
  return {
    name,
    inputs: { [name]: maybe(kind.input, description) },
    encode(args, encoder) {
      const given: In | undefined = args[name];
      return [given === undefined ? 0n : kind.encode(given, encoder)];
    },
    show: ([raw = 0n], { abi }) => kind.format(raw, abi),
  };
}

/** The usual `flags` argument. */
export function flags<Name extends string>(
  set: FlagSet<Name>,
  description: string,
): Param<Arg<'flags', readonly Name[] | undefined>> {
  return optional('flags', set, description);
}

/** Lets a client add bits that have no name, to see the kernel take or refuse them. */
export function withExtraBits<Args>(param: Param<Args>): Param<Args & { extraBits?: number }> {
  const description = `Raw bits to OR into \`${param.name}\`, for values that have no name here.`;
  return {
    ...param,
    inputs: { ...param.inputs, extraBits: maybe(INT, description) },
    encode(args, encoder) {
      const [bits] = param.encode(args, encoder);
      return [encoder.valueOf(bits) | BigInt.asUintN(32, BigInt(args.extraBits ?? 0))];
    },
  };
}

/** A flags argument for which Linux has no flags. */
export const noFlags = value(
  'extraBits',
  int,
  'The flags argument. Linux defines none, and refuses all but 0.',
  0,
);

export function descriptor<const Name extends string>(
  name: Name,
  use: DescriptorUse | ((view: View) => DescriptorUse),
  description: string,
): Param<Arg<Name, HandleValue>> {
  return {
    ...value(name, handle, description),
    role: { kind: 'descriptor' },
    subject: ([raw = 0n], view) => ({
      kind: 'descriptor',
      fd: handle.decode(raw, view.abi),
      use: typeof use === 'function' ? use(view) : use,
    }),
  };
}
