import type { Abi } from '../../abi/abi.js';
import { constant, layout } from '../../abi/requirements.js';
import { countedBytes, MAX_CAPTURE_BYTES, STRING_BYTES } from '../../core/capture.js';
import { defineCall } from '../../core/definition.js';
import type { Param, PathIntent } from '../../core/param.js';
import { quotePath, showAddress } from '../../core/text.js';
import { always, listOf, LONG, maybe, objectType, STRING } from '../../core/types.js';
import { Data, type LongValue } from '../../core/values.js';
import type { View } from '../../core/view.js';
import { outBuffer, received } from '../../kinds/buffer-params.js';
import { atFlags, fileType, typeOfMode } from '../../kinds/file-flags.js';
import { AT_FDCWD, path, pathAt } from '../../kinds/path-params.js';
import { mode } from '../../kinds/scalars.js';
import { untilNul } from '../../kinds/structs.js';
import { type Arg, descriptor, value } from '../../kinds/value-params.js';
import { NEW_NAME } from './links.js';

const permissions = value('mode', mode, 'Its permissions, before the umask.', '0777');

const unreachable = { EMLINK: 'tmpfs sets no limit on the links of a directory.' };

const mkdir = defineCall({
  name: 'mkdir',
  summary: 'Makes a directory.',
  params: [path('path', 'Its name.', NEW_NAME), permissions],
  syscall: ['mkdirat', AT_FDCWD, 'path', 'mode'],
  unreachable,
});

const mkdirat = defineCall({
  name: 'mkdirat',
  summary: 'Like mkdir, with a relative path starting from a directory descriptor.',
  params: [...pathAt('Its name.', NEW_NAME), permissions],
  unreachable,
});

const rmdir = defineCall({
  name: 'rmdir',
  summary: 'Removes an empty directory.',
  params: [path('path', 'The directory.', { follow: false, entry: 'remove', directory: true })],
  syscall: ['unlinkat', AT_FDCWD, 'path', atFlags.constants.AT_REMOVEDIR],
});

const DIRENT = layout('struct dirent64', 'dirent.h', [
  'd_ino',
  'd_off',
  'd_reclen',
  'd_type',
  'd_name',
]);
const MODE_PER_TYPE = constant('MODE_PER_D_TYPE', 'dirent.h', 'DTTOIF(1)');

const directoryEntry = objectType('DirectoryEntry', 'One name in a directory.', {
  name: always(STRING, 'As UTF-8, with U+FFFD for invalid bytes.'),
  nameBase64: always(STRING, 'Its exact bytes.'),
  type: always(fileType.output, 'What kind of file it names.'),
  inode: always(LONG, "That file's number."),
  offset: always(LONG, 'What to give lseek, to go on reading after this entry.'),
});

function entriesIn(bytes: Buffer, abi: Abi): object[] {
  const nameOffset = abi.place(DIRENT, 'd_name').offset;
  const entries = [];

  for (let rest = bytes; rest.length > nameOffset;) {
    const length = Math.max(nameOffset, Number(abi.read(rest, DIRENT, 'd_reclen')));
    const name = untilNul(rest.subarray(nameOffset, length));
    entries.push({
      name: name.toString(),
      nameBase64: name.toString('base64'),
      type: typeOfMode(abi.read(rest, DIRENT, 'd_type') * abi.value(MODE_PER_TYPE), abi),
      inode: abi.read(rest, DIRENT, 'd_ino'),
      offset: abi.read(rest, DIRENT, 'd_off'),
    });
    rest = rest.subarray(length);
  }
  return entries;
}

function entriesOf(
  [address = 0n, count = 0n]: readonly bigint[],
  view: View,
): object[] | undefined {
  const bytes = received(address, count, view);
  return bytes && entriesIn(bytes, view.abi);
}

const entryBuffer: Param<Arg<'count', LongValue>> = {
  ...outBuffer('count', 'The size of the buffer, in bytes.', 32768),
  outputs: { entries: maybe(listOf(directoryEntry), 'The next entries. None at the end.') },
  read: (registers, view) => ({ entries: entriesOf(registers, view) }),
  captures: () => [countedBytes('success', 'result', { most: MAX_CAPTURE_BYTES })],
  show([address = 0n, count = 0n], view) {
    const bytes = received(address, count, view);
    if (!bytes) {
      return `${showAddress(address)}, ${count}`;
    }
    const more = bytes.length < (view.ret ?? 0n) ? ' or more' : '';
    return `/* ${entriesIn(bytes, view.abi).length}${more} entries */, ${count}`;
  },
};

const getdents = defineCall({
  name: 'getdents',
  summary: 'Reads the next entries of an open directory, "." and ".." among them.',
  params: [descriptor('fd', 'directory', 'The directory.'), entryBuffer],
  result: 'GetdentsResult',
  syscall: ['getdents64', 'fd', 'count'],
});

const ENTERED: PathIntent = { follow: true, directory: true, access: 'x' };

export const chdir = defineCall({
  name: 'chdir',
  summary: "Sets the process's working directory.",
  params: [path('path', 'The directory.', ENTERED)],
});

export const fchdir = defineCall({
  name: 'fchdir',
  summary: 'Like chdir, for an open directory.',
  params: [descriptor('fd', 'directory', 'The directory.')],
});

const pathBuffer: Param<Arg<'size', LongValue>> = {
  ...outBuffer('size', 'The size of the buffer. ERANGE if the path and its NUL need more.', 4096),
  read([address = 0n], view) {
    const bytes = view.after.string(address);
    return bytes && { data: new Data(bytes) };
  },
  captures: () => [countedBytes('success', 'result', { most: STRING_BYTES })],
  show([address = 0n, size = 0n], view) {
    const bytes = view.after.string(address);
    return `${bytes ? quotePath(bytes) : showAddress(address)}, ${size}`;
  },
};

const getcwd = defineCall({
  name: 'getcwd',
  summary: 'Gets the path of the working directory. Returns its length with the NUL.',
  params: [pathBuffer],
  result: 'DataResult',
});

const chroot = defineCall({
  name: 'chroot',
  summary: 'Sets the directory that "/" means to the process. Only root may.',
  params: [path('path', 'The directory.', ENTERED)],
});

export const directoryCalls = [mkdir, mkdirat, rmdir, getdents, chdir, fchdir, getcwd, chroot];
