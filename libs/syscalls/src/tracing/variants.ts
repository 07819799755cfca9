import { badInput } from '#errors';
import type { Abi } from '../abi/abi.js';
import type { RawCall } from './lines.js';

/** One kernel call that a name covers. */
export interface Variant {
  readonly number: number;
  readonly condition?: { readonly argument: number; readonly mask: bigint; readonly value: bigint };
  readonly descriptors: readonly number[];
  readonly paths: readonly { readonly argument: number; readonly dirFd?: number }[];
  readonly transfer?: { readonly kind: 'count' | 'vector' | 'message'; readonly argument: number };
}

export function variantsOf(abi: Abi, name: string): readonly Variant[] {
  if (!abi.hasSyscall(name)) {
    throw badInput(`There is no call named "${name}".`);
  }
  return [{ number: abi.syscall(name), descriptors: [], paths: [] }];
}

export function covers(
  abi: Abi,
  name: string,
  call: Pick<RawCall, 'number' | 'registers'>,
): boolean {
  return variantsOf(abi, name).some(({ number }) => number === call.number);
}
