import { type Answer, defineCall, failed, type Kernel } from '../../core/definition.js';
import type { PathIntent } from '../../core/param.js';
import { octal } from '../../core/text.js';
import { maybe, MODE } from '../../core/types.js';
import {
  type BytesValue,
  formatMode,
  type HandleValue,
  type ModeValue,
} from '../../core/values.js';
import type { View } from '../../core/view.js';
import { flagSet } from '../../kinds/enums.js';
import { atFlags, followsLinks } from '../../kinds/file-flags.js';
import { AT_FDCWD, path, pathAt } from '../../kinds/path-params.js';
import { mode, unsignedInt } from '../../kinds/scalars.js';
import { descriptor, flags, value, withExtraBits } from '../../kinds/value-params.js';
import { close, openat } from '../files/open.js';
import { fstat } from './stat.js';

const accessMode = flagSet({
  name: 'AccessMode',
  description: 'What access checks for.',
  header: 'unistd.h',
  values: {
    F_OK: 'That the file exists.',
    R_OK: 'That it may be read.',
    W_OK: 'That it may be written.',
    X_OK: 'That it may be run, or for a directory searched.',
  },
});

const wanted = withExtraBits(value('mode', accessMode, 'All of these must be allowed.'));

function accessIntent(view: View): PathIntent {
  const names = accessMode
    .decode(view.register('mode'), view.abi)
    .filter((name) => name !== 'F_OK');
  const access = names.map((name) => name.charAt(0).toLowerCase()).join('');
  return { follow: true, access, realIds: true };
}

function accessAtIntent(view: View): PathIntent {
  const realIds = !atFlags.has(view.register('flags'), 'AT_EACCESS', view.abi);
  return { ...accessIntent(view), follow: followsLinks(view), realIds };
}

const unreachable = {
  EIO: 'It takes a failing device, and a sandbox cannot make one fail.',
  ENOMEM: 'At its memory limit, a sandbox has a process killed instead.',
  ETXTBSY: 'Linux checks only the permissions of a running program, and the call succeeds.',
};

const access = defineCall({
  name: 'access',
  summary: 'Checks what the real user and group may do with a file.',
  params: [path('path', 'The file.', accessIntent), wanted],
  syscall: ['faccessat', AT_FDCWD, 'path', 'mode'],
  unreachable,
});

const faccessat2 = defineCall({
  name: 'faccessat2',
  summary: 'Like access, from a directory descriptor and with options.',
  params: [
    ...pathAt('The file.', accessAtIntent),
    wanted,
    flags(atFlags, 'AT_EACCESS, AT_SYMLINK_NOFOLLOW or AT_EMPTY_PATH.'),
  ],
  unreachable,
  kernelForms: (params) => ({ faccessat: params.slice(0, -1) }),
});

const faccessat = {
  ...faccessat2,
  name: 'faccessat',
  summary: "POSIX's name for faccessat2, which is the system call that it makes.",
  syscall: ['faccessat2', 'dirFd', 'path', 'mode', 'flags'] as const,
};

const newMode = value('mode', mode, 'The new permissions. The umask does not apply.');
const OWNED: PathIntent = { follow: true, owner: true };

export function ownedAt(view: View): PathIntent {
  return { follow: followsLinks(view), owner: true };
}

const chmod = defineCall({
  name: 'chmod',
  summary: "Sets a file's permissions.",
  params: [path('path', 'The file.', OWNED), newMode],
  syscall: ['fchmodat', AT_FDCWD, 'path', 'mode'],
});

const fchmod = defineCall({
  name: 'fchmod',
  summary: 'Sets the permissions of an open file.',
  params: [descriptor('fd', 'owner', 'The file.'), newMode],
});

/** What glibc does, since the fchmodat system call takes no flags. */
async function chmodWithoutFollowing(
  kernel: Kernel,
  args: { dirFd: HandleValue; path: BytesValue; mode: ModeValue },
): Promise<Answer> {
  const opened = await kernel.call(openat, {
    ...args,
    flags: ['O_PATH', 'O_NOFOLLOW', 'O_CLOEXEC'],
  });
  if (opened.errno !== null || opened.ret === null) {
    return opened;
  }

  const fd = Number(opened.ret);
  const { stat } = (await kernel.call(fstat, { fd })).fields as { stat?: { type: string } };
  const answer =
    stat?.type === 'SYMLINK'
      ? failed('EOPNOTSUPP')
      : await kernel.call(chmod, { path: `/proc/self/fd/${fd}`, mode: args.mode });
  await kernel.call(close, { fd });
  return answer.errno === 'ENOENT' ? failed('EOPNOTSUPP') : answer;
}

const fchmodat = defineCall({
  name: 'fchmodat',
  summary: 'Like chmod, with a relative path starting from a directory descriptor.',
  params: [
    ...pathAt('The file.', ownedAt),
    newMode,
    flags(atFlags, 'AT_SYMLINK_NOFOLLOW: fail with EOPNOTSUPP for a link, which has no mode.'),
  ],
  lower({ args, encoder, word }) {
    const given = encoder.valueOf(word('flags'));
    if (given === 0n) {
      return ['fchmodat', 'dirFd', 'path', 'mode'];
    }
    return given === encoder.abi.value(atFlags.constants.AT_SYMLINK_NOFOLLOW)
      ? (kernel) => chmodWithoutFollowing(kernel, args)
      : () => Promise.resolve(failed('EINVAL'));
  },
  kernelForms: (params) => ({ fchmodat: params.slice(0, -1), fchmodat2: params }),
});

const newOwner = [
  value('uid', unsignedInt, 'The new owner. -1 keeps it.', -1),
  value('gid', unsignedInt, 'The new group. -1 keeps it.', -1),
] as const;

const chown = defineCall({
  name: 'chown',
  summary: "Sets a file's owner and group, and clears its set-user-ID bit.",
  params: [path('path', 'The file.', OWNED), ...newOwner],
  syscall: ['fchownat', AT_FDCWD, 'path', 'uid', 'gid', 0],
});

const fchown = defineCall({
  name: 'fchown',
  summary: 'Sets the owner and group of an open file.',
  params: [descriptor('fd', 'owner', 'The file.'), ...newOwner],
});

const lchown = defineCall({
  name: 'lchown',
  summary: 'Like chown, but acts on a symbolic link itself.',
  params: [path('path', 'The file.', { follow: false, owner: true }), ...newOwner],
  syscall: ['fchownat', AT_FDCWD, 'path', 'uid', 'gid', atFlags.constants.AT_SYMLINK_NOFOLLOW],
});

const fchownat = defineCall({
  name: 'fchownat',
  summary: 'Like chown, with a relative path starting from a directory descriptor.',
  params: [
    ...pathAt('The file.', ownedAt),
    ...newOwner,
    flags(atFlags, 'AT_SYMLINK_NOFOLLOW or AT_EMPTY_PATH.'),
  ],
});

const umask = defineCall({
  name: 'umask',
  summary: 'Sets the permissions that are withheld from new files. Returns the old mask.',
  params: [value('mask', mode, 'The bits to withhold.')],
  result: 'UmaskResult',
  outputs: { previous: maybe(MODE, 'The old mask, in octal.') },
  read: ({ view }) => ({ previous: formatMode(Number(view.ret)) }),
  showReturn: octal,
  infallible: true,
});

export const permissionCalls = [
  ...[access, faccessat, faccessat2, chmod, fchmod, fchmodat],
  ...[chown, fchown, lchown, fchownat, umask],
];
