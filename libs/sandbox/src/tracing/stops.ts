// The calls at which a command without a trace is stopped. sandbox-images/helper/trace/filter.c makes a
// seccomp filter of them.
import { reachesTracer } from '#runtimes/calls';
import { type Abi, findingVariants, nameOfCall, type Variant, variantsOf } from '#syscalls';

export type Stop = Pick<Variant, 'number' | 'condition'>;

const INT_MASK = 0xffff_ffffn;

/** A fault on one descriptor lets calls on the others pass. */
function narrowed(variant: Variant, fd: number): Stop[] {
  return fd < 0 || variant.condition
    ? [variant]
    : variant.descriptors.map((argument) => ({
        number: variant.number,
        condition: { argument, mask: INT_MASK, value: BigInt(fd) },
      }));
}

/** The sandbox's own filter answers first, so a rule on a call that it refuses would never be seen. */
function needsEveryCall(variants: readonly Variant[], abi: Abi): boolean {
  return (
    variants.length > 0 && !variants.some(({ number }) => reachesTracer(nameOfCall(abi, number)))
  );
}

/** The parts of a command's tracing that decide where it stops. */
interface Watched {
  readonly isRecorded: boolean;
  readonly isStepped: boolean;
  readonly hasFindings: boolean;
  readonly rules: readonly { readonly variants: readonly Variant[]; readonly fd: number }[];
  readonly denied: readonly string[];
}

/** Undefined if it has to stop at every call. */
export function stopsOf(
  { isRecorded, isStepped, hasFindings, rules, denied }: Watched,
  abi: Abi,
): Stop[] | undefined {
  if (isRecorded || isStepped || rules.some(({ variants }) => needsEveryCall(variants, abi))) {
    return undefined;
  }
  const hasFaults = rules.length > denied.length;
  return [
    ...rules.flatMap(({ variants, fd }) => variants.flatMap((variant) => narrowed(variant, fd))),
    ...(hasFindings ? findingVariants(abi) : []),
    // rt_sigreturn's return address shows whether the call that a handler interrupted is restarted.
    ...(hasFaults ? variantsOf(abi, 'rt_sigreturn') : []),
  ];
}
