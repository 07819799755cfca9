// Failures that come from a limit or a missing privilege, not from any one file.
import type { Scene } from './scene.js';

async function missingPrivilege(scene: Scene): Promise<string | undefined> {
  const { uid, gid, groups } = await scene.credentials();
  if (scene.call.startsWith('mknod')) {
    return 'Making a device takes a privilege that no process in a sandbox has, not even root.';
  }
  if (uid.effective !== 0 && scene.call === 'chroot') {
    return `Only root may change its root directory. The process is uid ${uid.effective}.`;
  }
  if (uid.effective !== 0 && scene.call.includes('chown')) {
    const own = [gid.effective, ...groups].join(', ');
    return `Only root may give a file to another user, or to a group that the process is not in. The process is uid ${uid.effective}, and its groups are ${own}.`;
  }
  return undefined;
}

export async function explainResources(scene: Scene): Promise<string | undefined> {
  const usesFiles = scene.subjects.length > 0;
  const openFiles = (): Promise<string | undefined> => scene.limit('Max open files');

  switch (scene.errno) {
    case 'EPERM':
      return missingPrivilege(scene);
    case 'EMFILE':
      return `No descriptor is free below the process's RLIMIT_NOFILE of ${await openFiles()}.`;
    case 'EBADF':
      return /^dup[23]$/.test(scene.call)
        ? `The new descriptor must be from 0 to below the process's RLIMIT_NOFILE of ${await openFiles()}.`
        : undefined;
    case 'ENOSPC':
      return usesFiles
        ? "There is no space or no inode left there. The sandbox's limits.diskMb sets the size of each of /work, /tmp and /dev/shm."
        : undefined;
    case 'EFBIG':
      return usesFiles
        ? `The file would grow beyond the largest size allowed. The process's RLIMIT_FSIZE is ${await scene.limit('Max file size')}.`
        : undefined;
    case 'EFAULT':
      return 'An address that was given is not memory that the process can use in that way.';
    default:
      return undefined;
  }
}
