// What can be wrong at the end of a path that could be followed. One rule for each errno.
import type { PathIntent } from '#syscalls';
import { type Actor, denial, kindOf, modeBits, show } from './permissions.js';
import { noRoomOn, ownerRule } from './resources.js';
import type { ExplanationContext } from './context.js';
import type { WalkEnd } from './walk.js';

const STICKY = 0o1000;

export interface PathEnd extends WalkEnd {
  readonly context: ExplanationContext;
  readonly actor: Actor;
  readonly intent: PathIntent;
}

type Rule = (end: PathEnd) => string | false | undefined | Promise<string | false | undefined>;

function changesFolder({ intent, target }: PathEnd): boolean {
  return intent.entry !== undefined && !(intent.entry === 'ensure' && target);
}

function isDots({ name }: PathEnd): boolean {
  return name === '.' || name === '..';
}

/** The mount on which the call would write. */
export function mountIdOf(end: PathEnd): bigint {
  return ((changesFolder(end) ? undefined : end.target) ?? end.parent).status.mountId;
}

/**
 * The path to show as being on that mount. For a mount point or "..", it is the name that lies
 * there, and not the file that the name leads to.
 */
export function shownOnMount(end: PathEnd): string {
  const { target, name, parent, path } = end;
  return target && target.status.mountId !== mountIdOf(end)
    ? `the name ${show(name)} in ${show(parent.path)}`
    : show(path);
}

function missing(end: PathEnd): string | false {
  const { context, target, parent, name, path, intent, endsInSlash } = end;
  if (target) {
    return (
      context.call === 'linkat' &&
      target.status.nlink === 0n &&
      `${show(path)} has no name left, and only a file made with O_TMPFILE and without O_EXCL can be given one.`
    );
  }
  if (parent.status.nlink === 0n) {
    return `The directory ${show(parent.path)} has been removed, so nothing can be found or made in it.`;
  }
  if (intent.entry === undefined || intent.entry === 'remove') {
    return `${show(path)} does not exist: ${show(parent.path)} has no entry ${show(name)}.`;
  }
  return (
    endsInSlash &&
    !context.call.startsWith('mkdir') &&
    `${show(path)} does not exist, and the trailing slash asks for a directory, which this call does not make.`
  );
}

async function cannotRun({
  context,
  target,
  intent,
}: PathEnd): Promise<string | false | undefined> {
  if (target?.status.type !== 'FILE' || intent.access !== 'x') {
    return false;
  }
  const mount = await context.mount(target.status.mountId);
  return (
    mount?.options.includes('noexec') &&
    `${show(target.path)} is on the mount ${JSON.stringify(mount.path)}, where no program can be run (noexec).`
  );
}

async function forbidden(end: PathEnd): Promise<string | false | undefined> {
  const { actor, parent, target, intent } = end;
  const inFolder = changesFolder(end) && denial(actor, parent, 'w');
  if (inFolder) {
    return `${inFolder} Adding or removing the name ${show(end.name)} changes that directory.`;
  }
  return (await cannotRun(end)) || (target && denial(actor, target, intent.access ?? ''));
}

async function notPermitted(end: PathEnd): Promise<string | false> {
  const { context, actor, parent, target, intent, path } = end;
  if (!target || actor.uid === 0) {
    return false;
  }

  const owner = Number(target.status.uid);
  const isProtected = modeBits(parent.status) & STICKY && actor.uid !== Number(parent.status.uid);
  const takesName = intent.entry === 'remove' || intent.entry === 'replace';
  if (takesName && isProtected && actor.uid !== owner) {
    return `${show(parent.path)} has the sticky bit (mode ${parent.status.mode}), so only its owner (${parent.status.uid}) or the owner of ${show(path)} (${owner}) may remove or replace that name. The process is uid ${actor.uid}.`;
  }
  return intent.owner === true && (await ownerRule(context, target));
}

function isDirectory({ target, intent, path, endsInSlash }: PathEnd): string | false {
  if (target?.status.type !== 'DIRECTORY') {
    return (
      endsInSlash &&
      intent.access !== undefined &&
      `The trailing slash after ${show(path)} asks for a directory, and this call can only make a file.`
    );
  }
  if (intent.entry === 'remove') {
    return `${show(path)} is a directory, which takes rmdir or AT_REMOVEDIR.`;
  }
  return `${show(path)} is a directory, and cannot be written or made as a file.`;
}

function notDirectory({ target, intent, path, endsInSlash }: PathEnd): string | false | undefined {
  const why = intent.directory
    ? 'this call needs one'
    : endsInSlash && 'the trailing slash asks for one';
  return (
    why &&
    target &&
    target.status.type !== 'DIRECTORY' &&
    `${show(path)} is ${kindOf(target.status)}, not a directory, and ${why}.`
  );
}

function noDevice({ target, path }: PathEnd): string | undefined {
  if (target?.status.type === 'FIFO') {
    return `${show(path)} is a FIFO with no reader, and O_NONBLOCK with O_WRONLY does not wait for one.`;
  }
  if (target?.status.type === 'SOCKET') {
    return `${show(path)} is a socket, which is reached with connect, not opened.`;
  }
  return (
    target && `${show(path)} is ${kindOf(target.status)} with no device behind it for this process.`
  );
}

async function readOnly(end: PathEnd): Promise<string | false | undefined> {
  const mount = await end.context.mount(mountIdOf(end));
  return (
    mount?.options.includes('ro') &&
    `The mount ${JSON.stringify(mount.path)} is read-only, and ${shownOnMount(end)} is on it. Files can be changed inside /work, /tmp and /dev/shm.`
  );
}

function busy(end: PathEnd): string | false | undefined {
  if (end.name === '') {
    return "The path is the process's root directory, which cannot be renamed or removed.";
  }
  if (isDots(end)) {
    return `The last component is ${show(end.name)}, which cannot be renamed or removed.`;
  }
  return (
    end.target?.status.attributes.includes('STATX_ATTR_MOUNT_ROOT') &&
    `${show(end.path)} is a mount point.`
  );
}

function invalid(end: PathEnd): string | false | undefined {
  const { context, target, path, intent } = end;
  if (context.call.startsWith('readlink') && target && target.status.type !== 'SYMLINK') {
    return `${show(path)} is ${kindOf(target.status)}, not a symbolic link.`;
  }
  if (context.call === 'truncate' && target && target.status.type !== 'FILE') {
    return `${show(path)} is ${kindOf(target.status)}, and only a regular file has a size to set.`;
  }
  return (
    intent.entry === 'remove' && !context.call.startsWith('rename') && isDots(end) && busy(end)
  );
}

export const PATH_RULES: Readonly<Record<string, Rule>> = {
  ENOENT: missing,
  EACCES: forbidden,
  EPERM: notPermitted,
  EISDIR: isDirectory,
  ENOTDIR: notDirectory,
  ENXIO: noDevice,
  EROFS: readOnly,
  EBUSY: busy,
  EINVAL: invalid,
  ENOSPC: (end) => noRoomOn(end.context, mountIdOf(end)),
  EEXIST: ({ target, intent, path }) =>
    intent.entry === 'create' &&
    target &&
    `${show(path)} already exists. It is ${kindOf(target.status)}.`,
  ENODATA: ({ context, target, path }) =>
    context.call.endsWith('xattr') &&
    target &&
    `${show(path)} has no extended attribute of that name that the process can see.`,
  ELOOP: ({ target, path }) =>
    target?.status.type === 'SYMLINK' &&
    `${show(path)} is a symbolic link, and the call was told not to follow one.`,
  ENOTEMPTY: ({ target, path }) => target && `The directory ${show(path)} is not empty.`,
  ETXTBSY: ({ path, intent }) =>
    intent.access === 'x'
      ? `${show(path)}, or an interpreter that it names, is open for writing and so cannot be run. Close that descriptor first.`
      : `${show(path)} is a program that is running, so it cannot be written.`,
  ENOEXEC: ({ path }) =>
    `${show(path)} is not a program for this machine, and does not start with a #! line that leads to one.`,
};
