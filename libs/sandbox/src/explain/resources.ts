// Failures that come from a limit or a missing privilege, not from any one file.
import { resolveInHow } from '#syscalls';
import { WRITABLE_ROOTS } from '../files/paths.js';
import { actorOf, notOwner, type ResolvedFile } from './permissions.js';
import type { ExplanationContext } from './context.js';

export const OPEN_FILES = 'Max open files';
const UNCHANGED_ID = -1n;

export async function tooManyQueues(context: ExplanationContext): Promise<string> {
  return `The sandbox already has the ${await context.setting('fs/mqueue/queues_max')} queues that it may have.`;
}

/** For ENOSPC. Other mounts have other limits. */
export async function noRoomOn(
  context: ExplanationContext,
  mountId: bigint,
): Promise<string | false> {
  const { path = '', type } = (await context.mount(mountId)) ?? {};
  if (type === 'mqueue') {
    return tooManyQueues(context);
  }
  // On tmpfs, a directory or an empty file takes an inode and nothing else.
  const needsInode = type === 'tmpfs' && /^(open|creat|mkdir|rename)/.test(context.call);
  return (
    WRITABLE_ROOTS.includes(path) &&
    `The mount ${JSON.stringify(path)} has ${needsInode ? 'no inode' : 'too little space, or no inode,'} left. The sandbox's limits.diskMb sets how much space and how many inodes it has.`
  );
}

/** Explains EPERM from a call that only a file's owner may make. chown restricts the owner too. */
export async function ownerRule(
  context: ExplanationContext,
  file: ResolvedFile,
): Promise<string | false> {
  const actor = actorOf(await context.credentials(), false);
  if (actor.uid === 0 || !context.call.includes('chown')) {
    return notOwner(actor, file);
  }

  const changes = (id: 'uid' | 'gid'): boolean =>
    ![UNCHANGED_ID, file.status[id]].includes(BigInt.asIntN(32, context.view.register(id)));
  if (changes('uid')) {
    return `Only root may change the owner of a file. The process is uid ${actor.uid}.`;
  }
  const groups = [...new Set([actor.gid, ...actor.groups])].join(', ');
  return (
    notOwner(actor, file) ||
    (changes('gid') &&
      `Only root may give a file to a group that the process is not in. Its groups are ${groups}.`)
  );
}

async function missingPrivilege(context: ExplanationContext): Promise<string | undefined> {
  const { uid } = await context.credentials();
  if (context.call.startsWith('mknod') && String(context.args.type).endsWith('_DEVICE')) {
    return 'Making a device takes a privilege that no process in a sandbox has, not even root.';
  }
  if (context.call.startsWith('mknod') && context.args.type === 'DIRECTORY') {
    return 'A directory is made with mkdir, not with mknod.';
  }
  if (uid.effective !== 0 && context.call === 'chroot') {
    return `Only root may change its root directory. The process is uid ${uid.effective}.`;
  }
  return undefined;
}

export async function noDescriptor(context: ExplanationContext): Promise<string | undefined> {
  const [limit, open = []] = await Promise.all([
    context.limit(OPEN_FILES),
    context.peeker.names(`/proc/${context.pid}/fd`),
  ]);
  const below = `below the process's RLIMIT_NOFILE of ${limit}`;
  if (context.call === 'fcntl') {
    return `No descriptor is free from ${context.view.register('arg')} up and ${below}.`;
  }

  // If as many are free as the call needs, another limit was reached, such as that on
  // inotify instances.
  const free = Number(limit) - open.filter((fd) => Number(fd) < Number(limit)).length;
  if (free === 1 && /^(pipe2?|socketpair)$/.test(context.call)) {
    return `Only one descriptor is free ${below}.`;
  }
  return free === 0 ? `No descriptor is free ${below}.` : undefined;
}

function badAddress({ call, subjects }: ExplanationContext): string {
  const paths = subjects.filter((each) => each.kind === 'path');
  const takesOnlyPaths = /^((open|mkdir|rename|f?access)(at2?)?|creat)$/.test(call);
  const [raw, ...others] = paths.filter(({ path }) => path === undefined);
  const which = paths.length === 1 ? '' : raw === paths[0] ? 'old ' : 'new ';
  return takesOnlyPaths && raw && others.length === 0
    ? `The address of the ${which}path is not memory that the process can use for reading.`
    : 'An address that was given is not memory that the process can use in that way.';
}

export async function explainResources(context: ExplanationContext): Promise<string | undefined> {
  switch (context.errno) {
    case 'EPERM':
      return missingPrivilege(context);
    case 'EAGAIN':
      return context.call === 'openat2' && resolveInHow(context.view).includes('RESOLVE_CACHED')
        ? "Not all of the path could be looked up in the kernel's cache, and RESOLVE_CACHED allows nothing else. Try again without it."
        : undefined;
    case 'EMFILE':
      return noDescriptor(context);
    case 'EBADF':
      return /^dup[23]$/.test(context.call)
        ? `The new descriptor must be from 0 to below the process's RLIMIT_NOFILE of ${await context.limit(OPEN_FILES)}.`
        : undefined;
    case 'EFBIG':
      return context.subjects.length > 0
        ? `The file would grow beyond the largest size allowed. The process's RLIMIT_FSIZE is ${await context.limit('Max file size')}.`
        : undefined;
    case 'EFAULT':
      return badAddress(context);
    default:
      return undefined;
  }
}
