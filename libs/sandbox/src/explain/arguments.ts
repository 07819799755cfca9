// File calls that the kernel refuses for an argument alone, before it looks at any file. These come
// first, or something else that is wrong with the file would be given as the cause.
import { atFlags, hex, modeInHow, openFlags, renameFlags, resolveInHow } from '#syscalls';
import type { Cause, ExplanationContext } from './context.js';
import { hasOpenFlag, openFlagsOf } from './open.js';

const ACCESS_BITS = 7n;
const WITH_PATH = ['O_PATH', 'O_DIRECTORY', 'O_NOFOLLOW', 'O_CLOEXEC'] as const;

function badOpenFlags(context: ExplanationContext): Cause {
  const { abi } = context.view;
  const has = hasOpenFlag.bind(null, context);
  const tmpfileBit =
    openFlags.encode(['O_TMPFILE'], { abi }) ^ openFlags.encode(['O_DIRECTORY'], { abi });

  if (has('O_CREAT') && has('O_TMPFILE')) {
    return 'O_TMPFILE cannot be combined with O_CREAT: it makes a file that has no name.';
  }
  if (has('O_CREAT') && has('O_DIRECTORY')) {
    return 'O_CREAT cannot be combined with O_DIRECTORY: open makes only regular files. A directory is made with mkdir.';
  }
  if (has('O_TMPFILE')) {
    return !has('O_WRONLY') && !has('O_RDWR') && 'O_TMPFILE needs O_WRONLY or O_RDWR.';
  }
  return (
    (openFlagsOf(context) & tmpfileBit) !== 0n &&
    `The flags have the bit ${hex(tmpfileBit)}, which is only half of O_TMPFILE. The other half is O_DIRECTORY.`
  );
}

/** openat2 refuses what open ignores. */
function badOpenHow(context: ExplanationContext): Cause {
  const { view } = context;
  const flags = openFlagsOf(context);
  const has = hasOpenFlag.bind(null, context);
  const resolve = resolveInHow(view);
  const unknown = flags & ~openFlags.encode(openFlags.decode(flags, view.abi), view);
  const besidePath = has('O_PATH') ? flags & ~openFlags.encode(WITH_PATH, view) : 0n;

  return (
    (resolve.includes('RESOLVE_BENEATH') &&
      resolve.includes('RESOLVE_IN_ROOT') &&
      'RESOLVE_BENEATH cannot be combined with RESOLVE_IN_ROOT.') ||
    (modeInHow(view) !== 0n &&
      !has('O_CREAT') &&
      !has('O_TMPFILE') &&
      'The mode must be 0 without O_CREAT or O_TMPFILE, since no file is made.') ||
    badOpenFlags(context) ||
    (unknown !== 0n && `The flags have the bits ${hex(unknown)}, which openat2 does not know.`) ||
    (besidePath !== 0n && `With O_PATH, openat2 takes only ${WITH_PATH.slice(1).join(', ')}.`)
  );
}

function needsMoreThanCache(context: ExplanationContext): Cause {
  const flag = (['O_CREAT', 'O_TRUNC', 'O_TMPFILE'] as const).find((each) =>
    hasOpenFlag(context, each),
  );
  return (
    flag &&
    resolveInHow(context.view).includes('RESOLVE_CACHED') &&
    `RESOLVE_CACHED cannot be combined with ${flag}, which takes more than a look in the kernel's cache.`
  );
}

function badAtFlags(
  { call, view: { abi, register } }: ExplanationContext,
  allowed: readonly (keyof typeof atFlags.constants)[],
): Cause {
  const others = register('flags') & ~atFlags.encode(allowed, { abi });
  return (
    others !== 0n &&
    `${call} does not take ${atFlags.format(others, abi)}. Its flags are ${allowed.join(', ')}.`
  );
}

function badRenameFlags({ view: { abi, register } }: ExplanationContext): Cause {
  const given = renameFlags.decode(register('flags'), abi);
  const unknown = register('flags') & ~renameFlags.encode(given, { abi });
  if (unknown !== 0n) {
    return `The flags have the bits ${hex(unknown)}, which renameat2 does not know.`;
  }
  const other = given.find((name) => name !== 'RENAME_EXCHANGE');
  return (
    other &&
    given.includes('RENAME_EXCHANGE') &&
    `RENAME_EXCHANGE cannot be combined with ${other}.`
  );
}

function badAccessArguments(context: ExplanationContext): Cause {
  const unknown = context.view.register('mode') & ~ACCESS_BITS;
  return unknown === 0n
    ? context.call !== 'access' &&
        badAtFlags(context, ['AT_EACCESS', 'AT_SYMLINK_NOFOLLOW', 'AT_EMPTY_PATH'])
    : `The mode has the bits ${hex(unknown)}, and may have only R_OK, W_OK and X_OK.`;
}

function invalid(context: ExplanationContext): Cause {
  const { call, args, view } = context;
  if (call.endsWith('truncate')) {
    return view.register('length') < 0n && 'The length is negative.';
  }
  if (/^p(read|write)v?$/.test(call) && args.flags === undefined) {
    return view.register('offset') < 0n && 'The offset is negative.';
  }
  if (call.endsWith('fallocate')) {
    const isRange = view.register('offset') >= 0n && view.register('length') > 0n;
    return !isRange && 'The offset must not be negative, and the length must be above 0.';
  }
  if (call === 'dup3') {
    const isSame = view.register('oldFd') === view.register('newFd');
    return isSame && 'The two descriptors are the same, which only dup2 allows.';
  }
  if (call.startsWith('readlink')) {
    return Number(args.count) <= 0 && 'The count must be above 0.';
  }
  if (call === 'open' || call === 'openat') {
    return badOpenFlags(context);
  }
  if (call === 'openat2') {
    return badOpenHow(context);
  }
  if (call === 'execveat') {
    return badAtFlags(context, ['AT_SYMLINK_NOFOLLOW', 'AT_EMPTY_PATH']);
  }
  if (call === 'renameat2') {
    return badRenameFlags(context);
  }
  return /^(access|faccessat2?)$/.test(call) && badAccessArguments(context);
}

export function explainArguments(context: ExplanationContext): Promise<string | undefined> {
  const { call, errno, view } = context;
  const isEmptyLink =
    errno === 'ENOENT' &&
    call.startsWith('symlink') &&
    view.before.string(view.register('target'))?.length === 0;

  const text = isEmptyLink
    ? 'The target of a symbolic link cannot be empty.'
    : (errno === 'EINVAL' && invalid(context)) ||
      (errno === 'EAGAIN' && call === 'openat2' && needsMoreThanCache(context));
  return Promise.resolve(text || undefined);
}
