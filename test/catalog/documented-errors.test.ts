// For the five calls at the heart of the product, every error that POSIX.1-2017 lists, and for rename
// and access every one that the Linux manual adds, is provoked by a test or accounted for.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { CALLS } from '#syscalls';

const FOLDER = 'test/e2e/calls';
const OF_ANY_PATH = 'EACCES EBADF ELOOP ENAMETOOLONG ENOENT ENOTDIR EROFS';

const DOCUMENTED = [
  [
    'open openat',
    `${OF_ANY_PATH} EAGAIN EEXIST EINTR EINVAL EIO EISDIR EMFILE ENFILE ENOMEM ENOSPC ENOSR ENXIO EOPNOTSUPP EOVERFLOW ETXTBSY`,
  ],
  ['mkdir mkdirat', `${OF_ANY_PATH} EEXIST EMLINK ENOSPC`],
  [
    'rename renameat renameat2',
    `${OF_ANY_PATH} EBUSY EDQUOT EEXIST EFAULT EINVAL EIO EISDIR EMLINK ENOMEM ENOSPC ENOTEMPTY EPERM ETXTBSY EXDEV`,
  ],
  ['access faccessat faccessat2', `${OF_ANY_PATH} EFAULT EINVAL EIO ENOMEM ETXTBSY`],
  ['fcntl', 'EACCES EAGAIN EBADF EDEADLK EINTR EINVAL EMFILE ENOLCK EOVERFLOW EPERM ESRCH'],
];

const declared = readdirSync(FOLDER).flatMap((name) => [
  ...readFileSync(`${FOLDER}/${name}`, 'utf8').matchAll(/\bfails\(\s*'(\w+)',\s*'(\w+)'/g),
]);

test.each(DOCUMENTED)(
  'each documented error of %s is provoked, or said to be out of reach',
  (names, errors) => {
    const group = names.split(' ');
    const provoked = declared
      .filter(([, call]) => group.includes(call))
      .map(([, , errno]) => errno);

    for (const name of group) {
      const { unreachable = {} } = CALLS.get(name);
      const missing = errors
        .split(' ')
        .filter((errno) => !provoked.includes(errno) && !unreachable[errno]);
      expect({ name, missing }).toEqual({ name, missing: [] });
      expect(errors.split(' ')).toEqual(expect.arrayContaining(Object.keys(unreachable)));
    }
  },
);
