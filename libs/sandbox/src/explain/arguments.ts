// File calls that the kernel refuses for an argument alone, before it looks at any file. These come
// first, or something else that is wrong with the file would be given as the cause.
import type { ExplanationContext } from './context.js';
import { hasFlag } from './walk.js';

function invalid(context: ExplanationContext): string | false {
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
  if (call === 'renameat2' && hasFlag(context, 'RENAME_EXCHANGE')) {
    const other = ['RENAME_NOREPLACE', 'RENAME_WHITEOUT'].find((name) => hasFlag(context, name));
    return other !== undefined && `RENAME_EXCHANGE cannot be combined with ${other}.`;
  }
  return false;
}

export function explainArguments(context: ExplanationContext): Promise<string | undefined> {
  const { call, errno, view } = context;
  const isEmptyLink =
    errno === 'ENOENT' &&
    call.startsWith('symlink') &&
    view.before.string(view.register('target'))?.length === 0;

  const text = isEmptyLink
    ? 'The target of a symbolic link cannot be empty.'
    : errno === 'EINVAL' && invalid(context);
  return Promise.resolve(text || undefined);
}
