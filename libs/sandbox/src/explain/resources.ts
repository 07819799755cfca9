// Failures that come from a limit or a missing privilege, not from any one file.
import { WRITABLE_ROOTS } from '../files/paths.js';
import { actorOf, notOwner, type ResolvedFile } from './permissions.js';
import type { ExplanationContext } from './context.js';

const OPEN_FILES = 'Max open files';
const UNCHANGED_ID = -1n;

/** For ENOSPC. Other mounts have other limits. */
export async function noRoomOn(
  context: ExplanationContext,
  mountId: bigint,
): Promise<string | false> {
  const path = (await context.mount(mountId))?.path ?? '';
  return (
    WRITABLE_ROOTS.includes(path) &&
    `The mount ${JSON.stringify(path)} has too little space, or no inode, left. The sandbox's limits.diskMb sets how much it has of both.`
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

async function noDescriptor(context: ExplanationContext): Promise<string | undefined> {
  const [limit, open = []] = await Promise.all([
    context.limit(OPEN_FILES),
    context.peeker.names(`/proc/${context.pid}/fd`),
  ]);
  const below = `below the process's RLIMIT_NOFILE of ${limit}`;
  if (context.call === 'fcntl') {
    return `No descriptor is free from ${context.view.register('arg')} up and ${below}.`;
  }

  // If more descriptors are free than any call needs, another limit was reached, such as that on
  // inotify instances.
  const free = Number(limit) - open.filter((fd) => Number(fd) < Number(limit)).length;
  return [`No descriptor is free ${below}.`, `Only one descriptor is free ${below}.`][free];
}

export async function explainResources(context: ExplanationContext): Promise<string | undefined> {
  switch (context.errno) {
    case 'EPERM':
      return missingPrivilege(context);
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
      return 'An address that was given is not memory that the process can use in that way.';
    default:
      return undefined;
  }
}
