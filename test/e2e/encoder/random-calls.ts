// Random file calls, each written down twice: as a step for the API, and as a statement of C.
// Nothing here comes from the catalog, and the C names every constant, so glibc supplies the numbers.
//
// No call may wait: every open is O_NONBLOCK and stays so, and locks are only tried.
import fc from 'fast-check';

const NAMES = ['a', 'b', 'c', 'd', 'd/a', 'd/b'];
const ODD_PATHS = ['', 'a/', 'd/', 'd/.', 'b/x/y', 'd/../c', '/tmp/a', '/etc/a', 'n'.repeat(256)];

const one = (...values) => fc.constantFrom(...values);
const mostly = (usual, rare) =>
  fc.oneof({ arbitrary: usual, weight: 5 }, { arbitrary: rare, weight: 1 });

// An argument is its value for the API and its text in C.
const bare = (values) => values.map((value) => ({ value, c: String(value) }));
const quoted = (values) => values.map((value) => ({ value, c: JSON.stringify(value) }));
const joined = (lists) => lists.map((value) => ({ value, c: value.join('|') || '0' }));
const flagsOf = (...names) => joined(fc.subarray(names, { maxLength: Math.min(2, names.length) }));
const fixed = (value) => bare(one(value));
/** An argument that only C has. */
const onlyC = (c) => one({ c });

const path = quoted(mostly(one(...NAMES), one(...ODD_PATHS)));
const fd = bare(mostly(one(3, 4, 5, 6), one(7, 8, -1)));
const dirFd = bare(mostly(one('AT_FDCWD'), one(3, 4, 5, 99)));
const offset = bare(mostly(one(0, 1, 3, 10, 5000), one(-1, 2 ** 33)));
const count = bare(one(0, 1, 4, 64));
const mode = mostly(one('0777', '0755', '0700', '2775'), one('0000', '0444', '4644', '1311')).map(
  (value) => ({ value, c: `0${value}` }),
);
const id = bare(one(-1, -1, 1000, 0));
const text = one('x', 'hello', '', '0123456789');
const data = text.map((value) => ({ value, c: `"${value}", ${value.length}` }));
const buffer = onlyC('buffer');
const status = onlyC('&status');
const noFollow = flagsOf('AT_SYMLINK_NOFOLLOW', 'AT_EMPTY_PATH');
const accessMode = flagsOf('F_OK', 'R_OK', 'W_OK', 'X_OK');
const attribute = quoted(one('user.a', 'user.a', 'other.b'));
const attributeFlags = joined(one([], [], ['XATTR_CREATE'], ['XATTR_REPLACE']));
const nodeType = one(['FILE', 'S_IFREG'], ['FIFO', 'S_IFIFO'], ['SOCKET', 'S_IFSOCK']);

const openFlags = joined(
  fc
    .tuple(
      one('O_RDONLY', 'O_WRONLY', 'O_RDWR', 'O_RDWR'),
      one([], ['O_CREAT'], ['O_CREAT']),
      fc.subarray(
        [
          'O_EXCL',
          'O_TRUNC',
          'O_APPEND',
          'O_CLOEXEC',
          'O_DIRECTORY',
          'O_NOFOLLOW',
          'O_PATH',
          'O_SYNC',
          'O_NOATIME',
        ],
        { maxLength: 1 },
      ),
    )
    .map((parts) => [...parts.flat(), 'O_NONBLOCK']),
);

const counts = fc.tuple(one(0, 2), one(1, 9)).map((value) => ({
  value,
  c: `(struct iovec[]){{buffer, ${value[0]}}, {buffer + ${value[0]}, ${value[1]}}}, 2`,
}));
const buffers = fc.tuple(text, text).map((value) => ({
  value,
  c: `(struct iovec[]){${value.map((piece) => `{"${piece}", ${piece.length}}`).join(', ')}}, 2`,
}));
const offsetPointer = one(undefined, 0, 2).map((value) => ({
  value,
  c: value === undefined ? 'NULL' : `&(off_t){${value}}`,
}));
const lock = fc
  .record({
    type: one('F_RDLCK', 'F_WRLCK', 'F_UNLCK'),
    whence: one('SEEK_SET', 'SEEK_END'),
    start: one(0, 2, -3),
    len: one(0, 4, -1),
  })
  .map((value) => ({
    value,
    c: `&(struct flock){.l_type = ${value.type}, .l_whence = ${value.whence}, .l_start = ${value.start}, .l_len = ${value.len}}`,
  }));

/** The two times of a C array, as the API's two arguments. */
function times(fraction) {
  const time = fc.record({ sec: one(1, 77), [fraction]: mostly(one(0, 999), one(-1)) });
  const braces = (value) => `{${value.sec}, ${value[fraction]}}`;
  const type = fraction === 'nsec' ? 'timespec' : 'timeval';
  return {
    atime: time.map((value) => ({ value, c: `(struct ${type}[]){${braces(value)}` })),
    mtime: time.map((value) => ({ value, c: `${braces(value)}}` })),
  };
}

const node = {
  type: nodeType.map(([value, c]) => ({ value, c: `${c} | 0644` })),
  mode: one({ value: '0644', c: '0' }),
};
const at = { dirFd, path };
const twoPaths = { oldPath: path, newPath: path };
const twoAt = { oldDirFd: dirFd, oldPath: path, newDirFd: dirFd, newPath: path };

/** A call, its arguments in C's order, and the macro of direct.ts that prints its result. */
const FORMS = [
  ...Array(5).fill(['open', { path, flags: openFlags, mode }]),
  ['open', { path: quoted(one('d')), flags: joined(one(['O_DIRECTORY'])) }],
  ['openat', { ...at, flags: openFlags, mode }],
  ['creat', { path: quoted(one('made', 'd/made')), mode }],
  ...Array(3).fill(['close', { fd }]),
  [
    'close_range',
    { first: bare(one(5, 7)), last: bare(one(6, -1)), flags: flagsOf('CLOSE_RANGE_CLOEXEC') },
  ],
  ['read', { fd, buffer, count }, 'BYTES'],
  ['pread', { fd, buffer, count, offset }, 'BYTES'],
  ['readv', { fd, counts }, 'BYTES'],
  ['preadv', { fd, counts, offset }, 'BYTES'],
  ['write', { fd, data }],
  ['pwrite', { fd, data, offset }],
  ['writev', { fd, buffers }],
  ['pwritev', { fd, buffers, offset }],
  [
    'lseek',
    { fd, offset, whence: bare(one('SEEK_SET', 'SEEK_CUR', 'SEEK_END', 'SEEK_DATA', 'SEEK_HOLE')) },
  ],
  ['dup', { fd }],
  ['dup2', { oldFd: fd, newFd: fd }],
  ['dup3', { oldFd: fd, newFd: fd, flags: flagsOf('O_CLOEXEC') }],
  ['fcntl', { fd, cmd: bare(one('F_GETFD', 'F_GETFL', 'F_GETOWN', 'F_GETLEASE', 'F_GETPIPE_SZ')) }],
  [
    'fcntl',
    { fd, cmd: bare(one('F_DUPFD', 'F_DUPFD_CLOEXEC', 'F_SETFD')), arg: bare(one(-1, 3, 6)) },
  ],
  [
    'fcntl',
    { fd, cmd: fixed('F_SETFL'), flags: joined(one(['O_NONBLOCK'], ['O_NONBLOCK', 'O_APPEND'])) },
  ],
  ['fcntl', { fd, cmd: bare(one('F_SETLK', 'F_OFD_SETLK', 'F_GETLK')), lock }],
  [
    'flock',
    {
      fd,
      operation: joined(one('LOCK_SH', 'LOCK_EX', 'LOCK_UN').map((name) => [name, 'LOCK_NB'])),
    },
  ],
  ['lockf', { fd, cmd: bare(one('F_TLOCK', 'F_ULOCK', 'F_TEST')), length: offset }],
  ['fsync', { fd }],
  ['fdatasync', { fd }],
  ['truncate', { path, length: offset }],
  ['ftruncate', { fd, length: offset }],
  [
    'fallocate',
    { fd, flags: flagsOf('FALLOC_FL_KEEP_SIZE', 'FALLOC_FL_PUNCH_HOLE'), offset, length: count },
  ],
  ['posix_fallocate', { fd, offset, length: offset }, 'NUMBERED'],
  [
    'posix_fadvise',
    { fd, offset, length: offset, advice: bare(one('POSIX_FADV_RANDOM', 'POSIX_FADV_NOREUSE')) },
    'NUMBERED',
  ],
  ['sendfile', { outFd: fd, inFd: fd, offset: offsetPointer, count }],
  [
    'copy_file_range',
    {
      inFd: fd,
      inOffset: offsetPointer,
      outFd: fd,
      outOffset: offsetPointer,
      length: count,
      extraBits: fixed(0),
    },
  ],

  ['stat', { path, status }, 'STATUS'],
  ['lstat', { path, status }, 'STATUS'],
  ['fstat', { fd, status }, 'STATUS'],
  ['fstatat', { ...at, status, flags: noFollow }, 'STATUS'],
  [
    'statx',
    { ...at, flags: noFollow, mask: flagsOf('STATX_SIZE'), out: onlyC('&(struct statx){}') },
  ],
  ['access', { path, mode: accessMode }],
  ['faccessat', { ...at, mode: accessMode, flags: flagsOf('AT_EACCESS', 'AT_SYMLINK_NOFOLLOW') }],
  ['chmod', { path, mode }],
  ['fchmod', { fd, mode }],
  ['fchmodat', { ...at, mode, flags: flagsOf('AT_SYMLINK_NOFOLLOW') }],
  ['chown', { path, uid: id, gid: id }],
  ['fchown', { fd, uid: id, gid: id }],
  ['lchown', { path, uid: id, gid: id }],
  ['fchownat', { ...at, uid: id, gid: id, flags: noFollow }],
  ['umask', { mask: one('0', '022', '077').map((value) => ({ value, c: value })) }],
  [
    'utime',
    {
      path,
      times: one(
        { value: { atime: 3, mtime: 4 }, c: '&(struct utimbuf){.actime = 3, .modtime = 4}' },
        { c: 'NULL' },
      ),
    },
  ],
  ['utimes', { path, ...times('usec') }],
  ['utimensat', { ...at, ...times('nsec'), flags: noFollow }],
  ['futimens', { fd, ...times('nsec') }],
  ['statvfs', { path, out: onlyC('&(struct statvfs){}') }],
  ['fstatvfs', { fd, out: onlyC('&(struct statvfs){}') }],
  ['pathconf', { path, name: fixed('_PC_NAME_MAX') }],
  ['fpathconf', { fd, name: fixed('_PC_NAME_MAX') }],
  ...Array(3).fill(['setxattr', { path, name: attribute, value: data, flags: attributeFlags }]),
  ['getxattr', { path, name: attribute, buffer, size: bare(one(4, 64)) }, 'BYTES'],
  ['listxattr', { path, buffer, size: bare(one(4, 64)) }, 'BYTES'],
  ['removexattr', { path, name: attribute }],

  ['mkdir', { path: quoted(one('d')), mode }],
  ['mkdir', { path, mode }],
  ['mkdirat', { ...at, mode }],
  ['rmdir', { path }],
  ['rename', twoPaths],
  ['renameat', twoAt],
  ['renameat2', { ...twoAt, flags: flagsOf('RENAME_NOREPLACE', 'RENAME_EXCHANGE') }],
  ['link', twoPaths],
  ['linkat', { ...twoAt, flags: flagsOf('AT_SYMLINK_FOLLOW') }],
  ...Array(2).fill(['symlink', { target: path, path }]),
  ['symlinkat', { target: path, ...at }],
  ...Array(2).fill(['readlink', { path, buffer, count }, 'BYTES']),
  ['readlinkat', { ...at, buffer, count }, 'BYTES'],
  ...Array(3).fill(['unlink', { path }]),
  ['unlinkat', { ...at, flags: flagsOf('AT_REMOVEDIR') }],
  ['mkfifo', { path, mode }],
  ['mkfifoat', { ...at, mode }],
  ['mknod', { path, ...node }],
  ['mknodat', { ...at, ...node }],
  ['chdir', { path }],
  ['fchdir', { fd }],
  ...Array(2).fill(['chdir', { path: quoted(one('/work')) }]),
];

const anyCall = fc.oneof(
  ...FORMS.map(([call, params, macro = 'PLAIN']) =>
    fc.tuple(...Object.values(params)).map((drawn) => {
      const named = Object.keys(params).map((name, index) => [name, drawn[index].value]);
      return {
        call,
        args: Object.fromEntries(named.filter(([, value]) => value !== undefined)),
        statement: `${macro}(${call}(${drawn.map(({ c }) => c).join(', ')}));`,
      };
    }),
  ),
);

export const CALL_NAMES = [...new Set(FORMS.map(([call]) => call))];

export function randomCalls(seed, length) {
  return fc.sample(anyCall, { seed, numRuns: length, unbiased: true });
}
