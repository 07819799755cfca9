// Failures that come from a limit or a missing privilege, not from any one file.
import { WRITABLE_ROOTS } from '../files/paths.js';
import { actorOf, notOwner, type Place } from './permissions.js';
import type { Scene } from './scene.js';

const OPEN_FILES = 'Max open files';
const UNCHANGED_ID = -1n;

/** For ENOSPC. Other mounts have other limits. */
export async function noRoomOn(scene: Scene, mountId: bigint): Promise<string | false> {
  const path = (await scene.mount(mountId))?.path ?? '';
  return (
    WRITABLE_ROOTS.includes(path) &&
    `The mount ${JSON.stringify(path)} has too little space, or no inode, left. The sandbox's limits.diskMb sets how much it has of both.`
  );
}

/** For EPERM from a call that is kept for a file's owner. Of chown, even the owner may do little. */
export async function ownerRule(scene: Scene, file: Place): Promise<string | false> {
  const actor = actorOf(await scene.credentials(), false);
  if (actor.uid === 0 || !scene.call.includes('chown')) {
    return notOwner(actor, file);
  }

  const changes = (id: 'uid' | 'gid'): boolean =>
    ![UNCHANGED_ID, file.status[id]].includes(BigInt.asIntN(32, scene.view.register(id)));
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

async function missingPrivilege(scene: Scene): Promise<string | undefined> {
  const { uid } = await scene.credentials();
  if (scene.call.startsWith('mknod') && String(scene.args.type).endsWith('_DEVICE')) {
    return 'Making a device takes a privilege that no process in a sandbox has, not even root.';
  }
  if (scene.call.startsWith('mknod') && scene.args.type === 'DIRECTORY') {
    return 'A directory is made with mkdir, not with mknod.';
  }
  if (uid.effective !== 0 && scene.call === 'chroot') {
    return `Only root may change its root directory. The process is uid ${uid.effective}.`;
  }
  return undefined;
}

async function noDescriptor(scene: Scene): Promise<string | undefined> {
  const [limit, open = []] = await Promise.all([
    scene.limit(OPEN_FILES),
    scene.peeker.names(`/proc/${scene.pid}/fd`),
  ]);
  const below = `below the process's RLIMIT_NOFILE of ${limit}`;
  if (scene.call === 'fcntl') {
    return `No descriptor is free from ${scene.view.register('arg')} up and ${below}.`;
  }

  // With more free than any call takes, the limit was another, such as that on inotify instances.
  const free = Number(limit) - open.filter((fd) => Number(fd) < Number(limit)).length;
  return [`No descriptor is free ${below}.`, `Only one descriptor is free ${below}.`][free];
}

export async function explainResources(scene: Scene): Promise<string | undefined> {
  switch (scene.errno) {
    case 'EPERM':
      return missingPrivilege(scene);
    case 'EMFILE':
      return noDescriptor(scene);
    case 'EBADF':
      return /^dup[23]$/.test(scene.call)
        ? `The new descriptor must be from 0 to below the process's RLIMIT_NOFILE of ${await scene.limit(OPEN_FILES)}.`
        : undefined;
    case 'EFBIG':
      return scene.subjects.length > 0
        ? `The file would grow beyond the largest size allowed. The process's RLIMIT_FSIZE is ${await scene.limit('Max file size')}.`
        : undefined;
    case 'EFAULT':
      return 'An address that was given is not memory that the process can use in that way.';
    default:
      return undefined;
  }
}
