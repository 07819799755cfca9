// openat2, whose flags and mode are in a struct beside its rules for resolving the path.
import { layout } from '../../abi/requirements.js';
import { defineCall } from '../../core/definition.js';
import type { Param, ResolveFlag } from '../../core/param.js';
import { showAddress } from '../../core/text.js';
import { maybe } from '../../core/types.js';
import type { ModeValue } from '../../core/values.js';
import type { View } from '../../core/view.js';
import { flagSet } from '../../kinds/enums.js';
import { openFlags } from '../../kinds/file-flags.js';
import { pathAt } from '../../kinds/path-params.js';
import { mode } from '../../kinds/scalars.js';
import { wholeStruct } from '../../kinds/struct-params.js';
import { withExtraBits } from '../../kinds/value-params.js';
import { howToOpen, intentOfFlags, takesMode } from './open.js';

const HEADER = 'linux/openat2.h';
const OPEN_HOW = layout('struct open_how', HEADER, ['flags', 'mode', 'resolve']);
const USUAL_MODE = '0666';

const resolveFlags = flagSet({
  name: 'ResolveFlag',
  description: 'Where a path may lead.',
  header: HEADER,
  values: {
    RESOLVE_NO_XDEV: 'Fail with EXDEV if it crosses a mount point.',
    RESOLVE_NO_MAGICLINKS: 'Fail with ELOOP at a link such as /proc/self/fd/3.',
    RESOLVE_NO_SYMLINKS: 'Fail with ELOOP at any symbolic link.',
    RESOLVE_BENEATH: 'Fail with EXDEV if it leaves dirFd, or is absolute.',
    RESOLVE_IN_ROOT: 'Treat dirFd as the root, as if after chroot.',
    RESOLVE_CACHED: "Fail with EAGAIN unless all of it is in the kernel's cache.",
  },
});

function fieldOfHow(field: string, { abi, before, register }: View): bigint | undefined {
  const bytes = before.read(register('how'), abi.sizeOf(OPEN_HOW));
  return bytes && abi.read(bytes, OPEN_HOW, field);
}

export function flagsInHow(view: View): bigint {
  return fieldOfHow('flags', view) ?? 0n;
}

export function modeInHow(view: View): bigint {
  return fieldOfHow('mode', view) ?? 0n;
}

export function resolveInHow(view: View): readonly ResolveFlag[] {
  return resolveFlags.decode(fieldOfHow('resolve', view) ?? 0n, view.abi);
}

const givenFlags = withExtraBits(howToOpen);

type How = Parameters<typeof givenFlags.encode>[0] & {
  readonly mode: ModeValue | undefined;
  readonly resolve: readonly (keyof typeof resolveFlags.constants)[] | undefined;
};

const how: Param<How> = {
  name: 'how',
  width: 2,
  inputs: {
    ...givenFlags.inputs,
    mode: maybe(
      mode.input,
      `The permissions of a new file, before the umask. Left out: ${USUAL_MODE} if the flags may make one, and else 0.`,
    ),
    resolve: maybe(resolveFlags.input, 'Where the path may lead.'),
  },
  encode(args, encoder) {
    const flags = encoder.valueOf(givenFlags.encode(args, encoder)[0]);
    const at = encoder.fill(OPEN_HOW, {
      flags,
      mode: mode.encode(args.mode ?? (takesMode(flags, encoder.abi) ? USUAL_MODE : '0'), encoder),
      resolve: resolveFlags.encode(args.resolve ?? [], encoder),
    });
    return [at, BigInt(encoder.abi.sizeOf(OPEN_HOW))];
  },
  captures: wholeStruct({ layout: OPEN_HOW }, 'entry'),
  show([address = 0n, size = 0n], view) {
    const { abi } = view;
    const [flags, permissions = 0n, resolve = 0n] = OPEN_HOW.fields.map((field) =>
      fieldOfHow(field, view),
    );
    if (flags === undefined) {
      return `${showAddress(address)}, ${size}`;
    }
    const parts = [
      `flags=${openFlags.format(flags, abi)}`,
      ...(permissions !== 0n || takesMode(flags, abi)
        ? [`mode=${mode.format(permissions, abi)}`]
        : []),
      `resolve=${resolveFlags.format(resolve, abi)}`,
    ];
    return `{${parts.join(', ')}}, ${size}`;
  },
};

export const openat2 = defineCall({
  name: 'openat2',
  summary:
    'Like openat, but can confine the path, and refuses flags or a mode that it has no use for.',
  params: [
    ...pathAt('The file to open.', (view) => ({
      ...intentOfFlags(flagsInHow(view), view.abi),
      resolve: resolveInHow(view),
    })),
    how,
  ],
});
