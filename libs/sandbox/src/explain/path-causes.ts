// What can be wrong at the end of a path that could be followed. One rule for each errno.
import type { PathIntent } from '#syscalls';
import { listProcesses } from './holders.js';
import { type Actor, denial, isSticky, kindOf, type ResolvedFile, show } from './permissions.js';
import { noRoomOn, ownerRule } from './resources.js';
import type { Cause, ExplanationContext } from './context.js';
import { processesRunning } from './users.js';
import { nameTooLong, type WalkEnd } from './walk.js';

/** The file systems whose entries the kernel makes, and what each holds. */
const SPECIAL_MOUNTS: Readonly<Record<string, string>> = {
  proc: "the kernel's own files",
  sysfs: "the kernel's own files",
  devpts: 'terminals',
  mqueue: 'message queues',
};

/** A process's folder in /proc, and a namespace such as "net:[1]", though statx does not say so. */
const ALWAYS_IMMUTABLE = /^(\/proc\/\d+(\/task\/\d+)?|\w+:\[\d+\])$/;

export interface PathEnd extends WalkEnd {
  readonly context: ExplanationContext;
  readonly actor: Actor;
  readonly intent: PathIntent;
}

export type PathRule = (end: PathEnd) => Cause | Promise<Cause>;

function changesFolder({ intent, target }: PathEnd): boolean {
  return intent.entry !== undefined && !(intent.entry === 'ensure' && target);
}

export function isDots({ name }: PathEnd): boolean {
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

/** `deed` is what the call would have done in the directory, as in "make a directory". */
export async function notOnThisMount(
  { context }: PathEnd,
  folder: ResolvedFile,
  deed: string,
): Promise<Cause> {
  const type = (await context.mount(folder.status.mountId))?.type ?? '';
  return (
    Object.hasOwn(SPECIAL_MOUNTS, type) &&
    `${show(folder.path)} is on the ${type} file system, which holds only ${SPECIAL_MOUNTS[type]}. Nobody can ${deed} there.`
  );
}

async function missing(end: PathEnd): Promise<Cause> {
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
  return endsInSlash && !context.call.startsWith('mkdir')
    ? `${show(path)} does not exist, and the trailing slash asks for a directory, which this call does not make.`
    : notOnThisMount(end, parent, 'add a name');
}

async function cannotRun({
  context,
  target,
  intent,
}: PathEnd): Promise<string | false | undefined> {
  if (target?.status.type !== 'FILE' || !intent.access?.includes('x')) {
    return false;
  }
  const mount = await context.mount(target.status.mountId);
  return (
    mount?.options.includes('noexec') &&
    `${show(target.path)} is on the mount ${JSON.stringify(mount.path)}, where no program can be run (noexec).`
  );
}

export function mayNotChangeFolder(end: PathEnd): Cause {
  const denied = changesFolder(end) && denial(end.actor, end.parent, 'wx');
  return (
    denied && `${denied} Adding or removing the name ${show(end.name)} changes that directory.`
  );
}

async function forbidden(end: PathEnd): Promise<Cause> {
  const { actor, target, intent } = end;
  return (
    mayNotChangeFolder(end) ||
    (await cannotRun(end)) ||
    (target && denial(actor, target, intent.access ?? ''))
  );
}

export function immutable(end: PathEnd): Cause {
  const file = changesFolder(end) ? end.parent : end.intent.access?.includes('w') && end.target;
  return (
    file &&
    !['FIFO', 'SOCKET'].includes(file.status.type) &&
    (file.status.attributes.includes('STATX_ATTR_IMMUTABLE') || ALWAYS_IMMUTABLE.test(file.path)) &&
    `${show(file.path)} is immutable, so not even root may write to it.`
  );
}

export function keptBySticky({ actor, parent, target, intent, path }: PathEnd): Cause {
  return (
    (intent.entry === 'remove' || intent.entry === 'replace') &&
    target &&
    isSticky(parent.status) &&
    ![0n, parent.status.uid, target.status.uid].includes(BigInt(actor.uid)) &&
    `${show(parent.path)} has the sticky bit (mode ${parent.status.mode}), so only its owner (${parent.status.uid}) or the owner of ${show(path)} (${target.status.uid}) may remove or replace that name. The process is uid ${actor.uid}.`
  );
}

async function notPermitted(end: PathEnd): Promise<Cause> {
  const { context, parent, target, intent } = end;
  return (
    immutable(end) ||
    keptBySticky(end) ||
    (intent.owner && target && (await ownerRule(context, target))) ||
    (context.call.startsWith('mkdir') && notOnThisMount(end, parent, 'make a directory'))
  );
}

function isDirectory({ target, intent, path, endsInSlash }: PathEnd): Cause {
  if (endsInSlash && intent.entry !== undefined && intent.access !== undefined) {
    return `The trailing slash after ${show(path)} asks for a directory, and this call can only make a file.`;
  }
  if (target?.status.type !== 'DIRECTORY') {
    return false;
  }
  if (intent.entry === 'remove') {
    return `${show(path)} is a directory, which takes rmdir or AT_REMOVEDIR.`;
  }
  return `${show(path)} is a directory, and cannot be written or made as a file.`;
}

export function notDirectory({ target, intent, path, endsInSlash }: PathEnd): Cause {
  const why = intent.directory
    ? 'this call needs one'
    : endsInSlash && 'the trailing slash asks for one';
  if (!why || !target || target.status.type === 'DIRECTORY') {
    return false;
  }
  const link =
    target.status.type === 'SYMLINK'
      ? ' The call acts on the link itself, wherever it points.'
      : '';
  return `${show(path)} is ${kindOf(target.status)}, not a directory, and ${why}.${link}`;
}

function noDevice({ target, path }: PathEnd): string | undefined {
  if (target?.status.type === 'FIFO') {
    return `${show(path)} is a FIFO with no reader, and O_NONBLOCK with O_WRONLY does not wait for one.`;
  }
  if (target?.status.type === 'SOCKET') {
    return `${show(path)} is a socket, which is reached with connect, not opened.`;
  }
  if (target?.path.startsWith('anon_inode:')) {
    return `${show(path)} is a kernel object that cannot be opened again. Use dup.`;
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

export function busy(end: PathEnd): string | false | undefined {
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

function exists(end: PathEnd): Cause {
  const { target, intent, path } = end;
  const link =
    target?.status.type === 'SYMLINK'
      ? ' A link takes up its name, even if it points to nothing.'
      : '';
  return (
    intent.entry === 'create' &&
    target &&
    `${show(path)} already exists. It is ${kindOf(target.status)}.${link}`
  );
}

async function textBusy({ context, path, intent, target }: PathEnd): Promise<Cause> {
  if (intent.access === 'x') {
    return `${show(path)}, or an interpreter that it names, is open for writing and so cannot be run. Close that descriptor first.`;
  }
  const pids = target ? await processesRunning(context, target.status) : [];
  const where = pids.length > 0 ? ` in ${listProcesses(pids)}` : '';
  return `${show(path)} is a program that is running${where}, so it cannot be written.`;
}

export const PATH_RULES: Readonly<Record<string, PathRule>> = {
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
  EEXIST: exists,
  ENAMETOOLONG: ({ parent, name }) => nameTooLong(parent, name),
  ELOOP: ({ target, path }) =>
    target?.status.type === 'SYMLINK' &&
    `${show(path)} is a symbolic link, and the call was told not to follow one.`,
  ENOTEMPTY: ({ target, path }) => target && `The directory ${show(path)} is not empty.`,
  ETXTBSY: textBusy,
  ENOEXEC: ({ path }) =>
    `${show(path)} is not a program for this machine, and does not start with a #! line that leads to one.`,
};
