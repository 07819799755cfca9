// What only open can find wrong at the end of a path. Where one errno has several causes, they are
// tried in the order of the kernel's do_open, and before those that all calls share.
import { flagsInHow, openFlags } from '#syscalls';
import { fileKeyOf } from '../inspect/descriptor-table.js';
import { heldLocks, leasesOn } from '../inspect/locks.js';
import type { Cause, ExplanationContext } from './context.js';
import { listHolders } from './holders.js';
import { mayNotChangeFolder, notOnThisMount, type PathEnd, type PathRule } from './path-causes.js';
import { isSticky, kindOf, modeBits, notOwner, type ResolvedFile, show } from './permissions.js';
import { noDescriptor } from './resources.js';
import { sealAmong } from './seals.js';

type OpenFlag = keyof typeof openFlags.constants;

const OPENS = /^(open|openat2?|creat)$/;
const CREAT_FLAGS: readonly OpenFlag[] = ['O_WRONLY', 'O_CREAT', 'O_TRUNC'];
const TERMINAL_SLAVE = /^\/dev\/pts\/\d+$/;

/** The settings that extend the protection of sticky directories to these kinds of file. */
const PROTECTIONS: Readonly<Record<string, string>> = {
  FILE: 'protected_regular',
  FIFO: 'protected_fifos',
};

export function openFlagsOf({ call, view }: ExplanationContext): bigint {
  if (call === 'creat') {
    return openFlags.encode(CREAT_FLAGS, view);
  }
  return call === 'openat2' ? flagsInHow(view) : view.register('flags');
}

export function hasOpenFlag(context: ExplanationContext, name: OpenFlag): boolean {
  return openFlags.has(openFlagsOf(context), name, context.view.abi);
}

/** For EINVAL, from open or from F_SETFL. */
export function noDirectIo({ path, status }: ResolvedFile): string {
  return status.type === 'FILE'
    ? `${show(path)} is on a file system that does not support O_DIRECT.`
    : `${show(path)} is ${kindOf(status)}, which does not support O_DIRECT.`;
}

async function createsInSticky({
  context,
  actor,
  parent,
  target,
  intent,
}: PathEnd): Promise<Cause> {
  const isForeign = target && ![parent.status.uid, BigInt(actor.uid)].includes(target.status.uid);
  if (intent.entry !== 'ensure' || !isSticky(parent.status) || !isForeign) {
    return false;
  }
  const setting = PROTECTIONS[target.status.type];
  const level = setting ? Number(await context.setting(`fs/${setting}`)) : 1;
  const writers = level >= 2 ? 0o022 : level === 1 ? 0o002 : 0;
  return (
    (modeBits(parent.status) & writers) !== 0 &&
    `${show(target.path)} is ${kindOf(target.status)} of uid ${target.status.uid} in a sticky directory that others may write. There the kernel refuses O_CREAT on another user's file, whatever its mode${setting ? ` (fs.${setting})` : ''}.`
  );
}

async function forbidden(end: PathEnd): Promise<Cause> {
  const { context, parent, target } = end;
  if (!target) {
    return (
      mayNotChangeFolder(end) || (end.intent.entry && notOnThisMount(end, parent, 'make a file'))
    );
  }
  const mount = target.status.type.endsWith('_DEVICE')
    ? await context.mount(target.status.mountId)
    : undefined;
  return (
    (await createsInSticky(end)) ||
    (mount?.options.includes('nodev') &&
      `${show(target.path)} is ${kindOf(target.status)} on the mount ${JSON.stringify(mount.path)}, where no device can be opened (nodev).`)
  );
}

async function notPermitted({ context, actor, target }: PathEnd): Promise<Cause> {
  const foreign =
    target && hasOpenFlag(context, 'O_NOATIME') && notOwner(actor, target, 'use O_NOATIME on it');
  if (foreign || !target || !hasOpenFlag(context, 'O_TRUNC')) {
    return foreign;
  }
  const fileKey = fileKeyOf(target.status);
  const holder = (await context.descriptors()).find(
    (each) => each.fileKey === fileKey && !each.flags.includes('O_PATH'),
  );
  const seal = holder && (await sealAmong(context, holder, ['F_SEAL_SHRINK']));
  return seal && `${show(target.path)} ${seal}, so O_TRUNC cannot empty it.`;
}

function notDirectory({ context, target, path }: PathEnd): Cause {
  const flag = (['O_TMPFILE', 'O_DIRECTORY'] as const).find((each) => hasOpenFlag(context, each));
  const link =
    target?.status.type === 'SYMLINK'
      ? ' O_NOFOLLOW keeps it from being followed, wherever it points.'
      : '';
  return (
    flag &&
    target &&
    `${show(path)} is ${kindOf(target.status)}, not a directory, and ${flag} asks for one.${link}`
  );
}

function isDirectory({ context, target, path, endsInSlash }: PathEnd): Cause {
  const flag = (['O_CREAT', 'O_WRONLY', 'O_RDWR', 'O_TRUNC'] as const).find((each) =>
    hasOpenFlag(context, each),
  );
  return (
    target?.status.type === 'DIRECTORY' &&
    !(endsInSlash && flag === 'O_CREAT') &&
    `${show(path)} is a directory, and cannot be written or made as a file, as ${flag} asks.`
  );
}

function invalid({ context, target }: PathEnd): Cause {
  if (
    target?.status.type === 'FIFO' &&
    hasOpenFlag(context, 'O_WRONLY') &&
    hasOpenFlag(context, 'O_RDWR')
  ) {
    return `O_WRONLY together with O_RDWR asks for neither reading nor writing, and the FIFO ${show(target.path)} must be opened for one of them.`;
  }
  // With O_TMPFILE the path names a directory, but it is a new file that is opened.
  const status =
    target && hasOpenFlag(context, 'O_TMPFILE')
      ? { ...target.status, type: 'FILE' as const }
      : target?.status;
  return target && status && hasOpenFlag(context, 'O_DIRECT') && noDirectIo({ ...target, status });
}

async function leased({ context, target, path, intent }: PathEnd): Promise<Cause> {
  const leases = target
    ? leasesOn(fileKeyOf(target.status), heldLocks(await context.descriptors()))
    : [];
  if (
    target?.status.type !== 'FILE' ||
    (leases.length === 0 && intent.resolve?.includes('RESOLVE_CACHED'))
  ) {
    return false;
  }
  return leases.length > 0
    ? `${show(path)} is under a lease of ${listHolders(leases.flatMap(({ holders }) => holders))}. The kernel has asked for it to be given up, and O_NONBLOCK does not wait for that.`
    : `${show(path)} was under a lease, and O_NONBLOCK does not wait for one to be given up. No descriptor holds it now. Its holder was sent SIGIO, which ends a process by default.`;
}

async function queuesTooLarge({ context, parent, target }: PathEnd): Promise<Cause> {
  return (
    !target &&
    (await context.mount(parent.status.mountId))?.type === 'mqueue' &&
    ((await noDescriptor(context)) ??
      `The new file would be a message queue, and take the user's queues beyond the RLIMIT_MSGQUEUE of ${await context.limit('Max msgqueue size')} bytes.`)
  );
}

const RULES: Readonly<Record<string, PathRule>> = {
  EACCES: forbidden,
  EPERM: async (end) =>
    (await notPermitted(end)) ||
    (end.path === '/proc/kmsg' &&
      "The kernel's log takes a privilege that no process in a sandbox has, not even root."),
  EINVAL: invalid,
  EAGAIN: leased,
  ENOENT: ({ context, target, path }) =>
    !target &&
    hasOpenFlag(context, 'O_PATH') &&
    hasOpenFlag(context, 'O_CREAT') &&
    `${show(path)} does not exist, and O_PATH makes the kernel ignore O_CREAT.`,
  ENOTDIR: notDirectory,
  EISDIR: isDirectory,
  ELOOP: ({ target, path }) =>
    target?.status.type === 'SYMLINK' &&
    `${show(path)} is a symbolic link, and with O_NOFOLLOW the call was told not to follow one.`,
  EMFILE: queuesTooLarge,
  EOPNOTSUPP: (end) =>
    end.target &&
    hasOpenFlag(end.context, 'O_TMPFILE') &&
    notOnThisMount(end, end.target, 'use O_TMPFILE'),
  ENXIO: ({ path }) =>
    path === '/dev/tty' && 'The process has no controlling terminal for "/dev/tty" to be.',
  EIO: ({ path }) =>
    TERMINAL_SLAVE.test(path) &&
    `${show(path)} is still locked. Call unlockpt on its master first.`,
  EBUSY: ({ path }) =>
    (TERMINAL_SLAVE.test(path) || path === '/dev/tty') && `${show(path)} has had TIOCEXCL.`,
  ENOSPC: ({ path }) =>
    /^\/dev\/(pts\/)?ptmx$/.test(path) &&
    'No more pseudo-terminals can be made until one is closed.',
};

export async function explainOpen(end: PathEnd): Promise<Cause> {
  return OPENS.test(end.context.call) && RULES[end.context.errno]?.(end);
}
