import { defineCall } from '../../core/definition.js';
import type { PathIntent } from '../../core/param.js';
import type { View } from '../../core/view.js';
import { outBuffer } from '../../kinds/buffer-params.js';
import { flagSet } from '../../kinds/enums.js';
import { atFlags } from '../../kinds/file-flags.js';
import { AT_FDCWD, dirFd, path, pathAt, string } from '../../kinds/path-params.js';
import { flags, withExtraBits } from '../../kinds/value-params.js';

const PATH_MAX = 4096;

export const NEW_NAME: PathIntent = { follow: false, entry: 'create' };
const OLD_NAME: PathIntent = { follow: false, entry: 'remove' };
const ANY_NAME: PathIntent = { follow: false, entry: 'replace' };
const ITSELF: PathIntent = { follow: false };

const RENAMED = 'The name to change.';
const RENAMED_TO = 'The new name. A file that has it is replaced.';

const unreachable = {
  EDQUOT: "A sandbox's mounts have no quotas for users: a full one gives ENOSPC.",
  EINVAL:
    'Not for a last component of "." or "..", where Linux answers EBUSY, nor for a file system that lacks a flag, since tmpfs has all three. Its other causes give it.',
  EIO: 'The writable mounts are in memory, with no device that could fail.',
  EMLINK: 'tmpfs sets no limit on the links of a file or a directory.',
  ENOMEM: 'At its memory limit, a sandbox has a process killed instead.',
  ETXTBSY: 'Linux lets a running program be replaced, and the call succeeds.',
};

const withoutFlags = {
  ...unreachable,
  EEXIST: 'POSIX allows it for a directory that is not empty, but Linux answers ENOTEMPTY.',
  ENOSPC: 'On tmpfs a new name for a file takes no room, unless RENAME_WHITEOUT is given.',
};

const rename = defineCall({
  name: 'rename',
  summary: 'Gives a file a new name in one step, within one mount.',
  params: [path('oldPath', RENAMED, OLD_NAME), path('newPath', RENAMED_TO, ANY_NAME)],
  syscall: ['renameat', AT_FDCWD, 'oldPath', AT_FDCWD, 'newPath'],
  unreachable: withoutFlags,
});

const oldName = [dirFd('oldDirFd'), path('oldPath', RENAMED, OLD_NAME, 'oldDirFd')] as const;

const renameat = defineCall({
  name: 'renameat',
  summary: 'Like rename, with relative paths starting from directory descriptors.',
  params: [...oldName, dirFd('newDirFd'), path('newPath', RENAMED_TO, ANY_NAME, 'newDirFd')],
  unreachable: withoutFlags,
});

export const renameFlags = flagSet({
  name: 'RenameFlag',
  description: 'Options of renameat2.',
  header: 'stdio.h',
  values: {
    RENAME_NOREPLACE: 'Fail with EEXIST if the new name is taken.',
    RENAME_EXCHANGE: 'Swap two names that both exist.',
    RENAME_WHITEOUT: 'Leave a character device 0:0 under the old name.',
  },
});

function renameTarget({ abi, register }: View): PathIntent {
  if (renameFlags.has(register('flags'), 'RENAME_EXCHANGE', abi)) {
    return OLD_NAME;
  }
  return renameFlags.has(register('flags'), 'RENAME_NOREPLACE', abi) ? NEW_NAME : ANY_NAME;
}

const renameat2 = defineCall({
  name: 'renameat2',
  summary: 'Like renameat, but can refuse to replace, swap two names, or leave a whiteout.',
  params: [
    ...oldName,
    dirFd('newDirFd'),
    path('newPath', RENAMED_TO, renameTarget, 'newDirFd'),
    withExtraBits(flags(renameFlags, 'Options.')),
  ],
  unreachable,
});

const link = defineCall({
  name: 'link',
  summary: 'Gives a file one more name, within one mount.',
  params: [path('oldPath', 'The file.', ITSELF), path('newPath', 'The new name.', NEW_NAME)],
  syscall: ['linkat', AT_FDCWD, 'oldPath', AT_FDCWD, 'newPath', 0],
});

function linkSource(view: View): PathIntent {
  return { follow: atFlags.has(view.register('flags'), 'AT_SYMLINK_FOLLOW', view.abi) };
}

const linkat = defineCall({
  name: 'linkat',
  summary: 'Like link, with relative paths starting from directory descriptors.',
  params: [
    dirFd('oldDirFd'),
    path('oldPath', 'The file.', linkSource, 'oldDirFd'),
    dirFd('newDirFd'),
    path('newPath', 'The new name.', NEW_NAME, 'newDirFd'),
    flags(atFlags, 'AT_SYMLINK_FOLLOW or AT_EMPTY_PATH.'),
  ],
});

const target = string('target', 'What the link says. It need not exist.');

const symlink = defineCall({
  name: 'symlink',
  summary: 'Makes a symbolic link.',
  params: [target, path('path', 'The name of the link.', NEW_NAME)],
  syscall: ['symlinkat', 'target', AT_FDCWD, 'path'],
});

const symlinkat = defineCall({
  name: 'symlinkat',
  summary: 'Like symlink, with a relative path starting from a directory descriptor.',
  params: [target, ...pathAt('The name of the link.', NEW_NAME)],
});

const count = outBuffer('count', 'The most bytes to get. A longer target is cut.', PATH_MAX);

const readlink = defineCall({
  name: 'readlink',
  summary: 'Gets what a symbolic link says.',
  params: [path('path', 'The link.', ITSELF), count],
  result: 'DataResult',
  syscall: ['readlinkat', AT_FDCWD, 'path', 'count'],
});

const readlinkat = defineCall({
  name: 'readlinkat',
  summary: 'Like readlink, with a relative path starting from a directory descriptor.',
  params: [...pathAt('The link.', ITSELF), count],
  result: 'DataResult',
});

const unlink = defineCall({
  name: 'unlink',
  summary: 'Removes a name. The file lasts while it has another, or is open.',
  params: [path('path', 'The name.', OLD_NAME)],
  syscall: ['unlinkat', AT_FDCWD, 'path', 0],
});

const unlinkat = defineCall({
  name: 'unlinkat',
  summary: 'Like unlink or rmdir, with a relative path starting from a directory descriptor.',
  params: [
    ...pathAt('The name.', (view) => ({
      ...OLD_NAME,
      directory: atFlags.has(view.register('flags'), 'AT_REMOVEDIR', view.abi),
    })),
    flags(atFlags.preferring('AT_REMOVEDIR'), 'AT_REMOVEDIR, or none.'),
  ],
});

export const linkCalls = [
  ...[rename, renameat, renameat2, link, linkat],
  ...[symlink, symlinkat, readlink, readlinkat, unlink, unlinkat],
];
