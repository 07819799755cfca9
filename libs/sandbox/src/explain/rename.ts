// Why a rename failed, once both paths could be followed. Where one errno has several causes, they
// are tried in the order of the kernel's do_renameat2 and vfs_rename.
import { renameFlags } from '#syscalls';
import type { Cause } from './context.js';
import {
  busy,
  immutable,
  isDots,
  keptBySticky,
  mayNotChangeFolder,
  notDirectory,
  notOnThisMount,
  type PathEnd,
} from './path-causes.js';
import { denial, kindOf, show } from './permissions.js';

type Rule = (old: PathEnd, next: PathEnd) => Cause | Promise<Cause>;

function has(
  { context: { call, view } }: PathEnd,
  name: keyof typeof renameFlags.constants,
): boolean {
  return call === 'renameat2' && renameFlags.has(view.register('flags'), name, view.abi);
}

function isSwap(end: PathEnd): boolean {
  return has(end, 'RENAME_EXCHANGE');
}

function isFolder({ target }: PathEnd): boolean {
  return target?.status.type === 'DIRECTORY';
}

function isInside(inner: PathEnd, outer: PathEnd): boolean {
  return inner.path.startsWith(`${outer.path}/`);
}

function wrongKinds(old: PathEnd, next: PathEnd): Cause {
  return (
    old.target &&
    next.target &&
    isFolder(old) !== isFolder(next) &&
    `${show(old.path)} is ${kindOf(old.target.status)} and ${show(next.path)} is ${kindOf(next.target.status)}. A directory can only replace, or be replaced by, another directory.`
  );
}

function movedIntoItself(from: PathEnd, to: PathEnd): Cause {
  return (
    isInside(to, from) &&
    `${show(to.path)} is inside ${show(from.path)}, and a directory cannot be moved into itself.`
  );
}

function keepsItsParent(from: PathEnd, to: PathEnd): Cause {
  const isMoved = isFolder(from) && from.parent.path !== to.parent.path;
  const denied = isMoved && from.target && denial(from.actor, from.target, 'w');
  return denied && `${denied} Moving a directory to another parent rewrites its "..".`;
}

function hasNoName(end: PathEnd): Cause {
  return (end.name === '' || isDots(end)) && busy(end);
}

function notDirectories(old: PathEnd, next: PathEnd): Cause {
  if (isSwap(old)) {
    return notDirectory(next) || notDirectory(old);
  }
  return isFolder(old)
    ? wrongKinds(old, next)
    : notDirectory(old) ||
        (next.endsInSlash &&
          `The trailing slash after ${show(next.path)} asks for a directory, and ${show(old.path)} is not one.`);
}

async function isOnOverlay({ context, parent }: PathEnd): Promise<boolean> {
  return (await context.mount(parent.status.mountId))?.type === 'overlay';
}

const RULES: Readonly<Record<string, Rule>> = {
  EBUSY: (old, next) => hasNoName(old) || hasNoName(next),
  ENOENT: (old, next) =>
    old.target &&
    isSwap(old) &&
    !next.target &&
    `${show(next.path)} does not exist, and RENAME_EXCHANGE swaps two names that both do.`,
  ENOTDIR: notDirectories,
  EISDIR: wrongKinds,
  EINVAL: async (old, next) =>
    movedIntoItself(old, next) ||
    (isSwap(old) && movedIntoItself(next, old)) ||
    (has(old, 'RENAME_WHITEOUT') &&
      (await isOnOverlay(old)) &&
      `${show(old.path)} is on an overlay file system, which does not take RENAME_WHITEOUT.`),
  ENOTEMPTY: (old, next) =>
    `The directory ${show(next.path)} is not empty${isInside(old, next) ? `: ${show(old.path)} itself is inside it` : ''}, so it cannot be replaced.`,
  EACCES: (old, next) =>
    mayNotChangeFolder(old) ||
    mayNotChangeFolder(next) ||
    keepsItsParent(old, next) ||
    (isSwap(old) && keepsItsParent(next, old)),
  EPERM: (old, next) =>
    immutable(old) ||
    keptBySticky(old) ||
    immutable(next) ||
    keptBySticky(next) ||
    notOnThisMount(old, old.parent, 'rename anything'),
  // Both paths are on one mount.
  EXDEV: async (old, next) =>
    (await isOnOverlay(old)) &&
    `${[old, next]
      .filter((end) => isFolder(end) && (end === old || isSwap(old)))
      .map(({ path }) => show(path))
      .join(
        ' or ',
      )} is a directory that comes from the image, and this overlay file system cannot rename one. Copy it instead.`,
};

export async function explainRename(old: PathEnd, next: PathEnd): Promise<Cause> {
  return RULES[old.context.errno]?.(old, next);
}
