// From a name in a fault, in `deny` or in a grading rule to the kernel calls that it covers.
import { badInput } from '#errors';
import { nearest } from '#text';
import type { Abi } from '../abi/abi.js';
import { ABIS } from '../abi/index.js';
import { CALLS } from '../catalog.js';
import { type CallAlias, ALIASES_BY_NAME, type ConditionalCall } from './call-aliases.js';
import type { RawCall } from './lines.js';
import { kernelCall, perAbi } from './signatures.js';

/** One kernel call that a name covers. */
export interface Variant {
  readonly number: number;
  /** Only when `(argument & mask) === value`. */
  readonly condition?: { readonly argument: number; readonly mask: bigint; readonly value: bigint };
  /** The arguments that a fault's `fd` is compared with. */
  readonly descriptors: readonly number[];
  readonly paths: readonly { readonly argument: number; readonly dirFd?: number }[];
  /** In `argument` is a count, an iovec array with its length in the next, or a msghdr. */
  readonly transfer?: { readonly kind: 'count' | 'vector' | 'message'; readonly argument: number };
}

const INT_MASK = 0xffff_ffffn;

/** Other calls have buffers too, but a smaller buffer makes them fail instead of returning less. */
const CAN_BE_SHORTENED =
  /^(p?(read|write)(v2?|64)?|send(to|msg|file)|recv(from|msg)|copy_file_range|splice)$/;

const NAMES: ReadonlySet<string> = new Set([
  ...CALLS.keys(),
  ...ALIASES_BY_NAME.keys(),
  ...Object.values(ABIS).flatMap(({ data }) => Object.keys(data.syscalls)),
]);

function conditionOf(
  { argument, test, constants }: ConditionalCall,
  abi: Abi,
): NonNullable<Variant['condition']> {
  const bits = constants.reduce((all, each) => all | abi.value(each), 0n) & INT_MASK;
  return { argument, mask: test === 'is' ? INT_MASK : bits, value: test === 'lacks' ? 0n : bits };
}

export function variantOf(number: number, abi: Abi): Variant {
  const call = kernelCall(abi, number);
  const descriptors: number[] = [];
  const paths: Variant['paths'][number][] = [];
  let transfer: Variant['transfer'];

  for (const { name, role } of call.params) {
    const argument = call.registerRanges.get(name)?.first ?? 0;
    if (role?.kind === 'descriptor') {
      descriptors.push(argument);
    } else if (role?.kind === 'path') {
      const start = role.at === undefined ? undefined : call.registerRanges.get(role.at);
      paths.push({ argument, ...(start && { dirFd: start.first }) });
    } else if (role && CAN_BE_SHORTENED.test(call.name)) {
      transfer = { kind: role.kind, argument: argument + role.argument };
    }
  }
  return { number, descriptors, paths, ...(transfer && { transfer }) };
}

/** Calls that the architecture lacks are left out. */
export function variantsFrom(abi: Abi, calls: readonly CallAlias[]): Variant[] {
  return [...new Set(calls)].flatMap((each) => {
    const call = typeof each === 'string' ? each : each.call;
    if (!abi.hasSyscall(call)) {
      return [];
    }
    const variant = variantOf(abi.syscall(call), abi);
    return typeof each === 'string' ? variant : { ...variant, condition: conditionOf(each, abi) };
  });
}

function findVariants(name: string, abi: Abi): Variant[] {
  const aliases = ALIASES_BY_NAME.get(name) ?? [CALLS.get(name)?.syscall?.[0] ?? name];
  return variantsFrom(abi, [name, ...aliases]);
}

const variantsByName = perAbi(
  (abi) => new Map([...NAMES].map((name) => [name, findVariants(name, abi)])),
);

/** None, for a call that only the other architecture has. */
export function variantsOf(abi: Abi, name: string): readonly Variant[] {
  const variants = variantsByName(abi).get(name);
  if (!variants) {
    const guess = nearest(name, NAMES);
    const advice = guess
      ? `Did you mean "${guess}"?`
      : 'Name a system call: for a library function, the one that it makes, such as "write" for printf.';
    throw badInput(`There is no call named ${JSON.stringify(name.slice(0, 64))}. ${advice}`);
  }
  return variants;
}

export function covers(
  abi: Abi,
  name: string,
  call: Pick<RawCall, 'number' | 'registers'>,
): boolean {
  return variantsOf(abi, name).some(
    ({ number, condition }) =>
      number === call.number &&
      (!condition ||
        ((call.registers[condition.argument] ?? 0n) & condition.mask) === condition.value),
  );
}
