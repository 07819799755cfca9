import { badInput } from '#errors';
import { fixedBytes } from '../../core/capture.js';
import { defineCall } from '../../core/definition.js';
import type { Encoder } from '../../core/encoder.js';
import type { Param, PathIntent } from '../../core/param.js';
import { inputType, INT, LONG, maybe } from '../../core/types.js';
import type { LongValue } from '../../core/values.js';
import { parseLong } from '../../core/values.js';
import type { Word } from '../../core/words.js';
import { enumeration } from '../../kinds/enums.js';
import { atFlags } from '../../kinds/file-flags.js';
import { AT_FDCWD, path, pathAt } from '../../kinds/path-params.js';
import { long } from '../../kinds/scalars.js';
import { optionalStruct, showArray } from '../../kinds/struct-params.js';
import { member, place, type Sized, struct, type Writable } from '../../kinds/structs.js';
import { timespec, timeval } from '../../kinds/time.js';
import { descriptor, flags } from '../../kinds/value-params.js';
import { ownedAt } from './permissions.js';

const specialTime = enumeration({
  name: 'SpecialTime',
  description: 'What may stand in place of a file time.',
  header: 'sys/stat.h',
  values: { UTIME_NOW: 'The present.', UTIME_OMIT: 'Leave it as it is.' },
});

interface FileTime {
  readonly sec?: LongValue | null;
  readonly nsec?: number | bigint | null;
  readonly special?: keyof typeof specialTime.constants | null;
}

const fileTime: Writable<FileTime> & Sized = {
  layout: timespec.layout,
  input: inputType('FileTimeInput', 'A time since the epoch, or a special value.', {
    sec: maybe(LONG, 'Seconds. Left out: 0.'),
    nsec: maybe(INT, 'Nanoseconds, below a billion. Left out: 0.'),
    special: maybe(specialTime.input, 'In place of both.'),
  }),
  write({ sec, nsec, special }, at, encoder) {
    if (special && (sec ?? nsec ?? undefined) !== undefined) {
      throw badInput('Give either `special`, or `sec` and `nsec`.');
    }
    const tv_nsec = special ? specialTime.constants[special] : (nsec ?? 0);
    encoder.fill(timespec.layout, { tv_sec: parseLong(sec ?? 0), tv_nsec }, at);
  },
  format: (bytes, abi) =>
    specialTime.decode(abi.read(bytes, timespec.layout, 'tv_nsec'), abi) ??
    timespec.format(bytes, abi),
};

interface Pair<Time> {
  readonly atime?: Time | undefined;
  readonly mtime?: Time | undefined;
}

/** C's `times[2]`. It is NULL, which means now, when both are left out. */
function timePair<Time>(kind: Writable<Time> & Sized, absent: () => Time): Param<Pair<Time>> {
  return {
    name: 'times',
    inputs: {
      atime: maybe(kind.input, 'The new access time. With neither time given, both become now.'),
      mtime: maybe(kind.input, 'The new modification time.'),
    },
    encode: ({ atime, mtime }, encoder) => [
      atime === undefined && mtime === undefined
        ? 0n
        : place(kind, [atime ?? absent(), mtime ?? absent()], encoder),
    ],
    captures: (abi) => [fixedBytes('entry', 2 * abi.sizeOf(kind.layout))],
    show: ([address = 0n], view) => showArray(kind, address, 2n, view.before, view),
  };
}

const preciseTimes = timePair(fileTime, () => ({ special: 'UTIME_OMIT' }) as const);
const TOUCHED: PathIntent = { follow: true, owner: true, access: 'w' };

function asTimespecs(times: readonly FileTime[] | undefined, encoder: Encoder): Word {
  return times ? place(fileTime, times, encoder) : 0n;
}

const wholeSeconds = struct({
  name: 'Utimbuf',
  description: 'Two file times, in whole seconds since the epoch.',
  cType: 'struct utimbuf',
  header: 'utime.h',
  members: {
    atime: member('actime', long, 'The access time.'),
    mtime: member('modtime', long, 'The modification time.'),
  },
});

const utime = defineCall({
  name: 'utime',
  summary: "Sets a file's times, to the second.",
  params: [
    path('path', 'The file.', TOUCHED),
    optionalStruct('times', wholeSeconds, 'Left out: both become now.'),
  ],
  lower({ args: { times }, encoder }) {
    const pair = times && [{ sec: times.atime }, { sec: times.mtime }];
    return ['utimensat', AT_FDCWD, 'path', asTimespecs(pair, encoder), 0];
  },
});

const utimes = defineCall({
  name: 'utimes',
  summary: "Sets a file's times, to the microsecond. Give both or neither.",
  params: [
    path('path', 'The file.', TOUCHED),
    timePair(timeval, () => {
      throw badInput('Give both atime and mtime, or neither. utimensat can set just one.');
    }),
  ],
  lower({ args: { atime, mtime }, encoder }) {
    const pair =
      atime &&
      mtime &&
      [atime, mtime].map(({ sec, usec }) => ({ sec, nsec: BigInt(usec ?? 0) * 1000n }));
    return ['utimensat', AT_FDCWD, 'path', asTimespecs(pair, encoder), 0];
  },
});

const utimensat = defineCall({
  name: 'utimensat',
  summary: "Sets a file's times, to the nanosecond. If only one is given, the other is kept.",
  params: [
    ...pathAt('The file.', (view) => ({ ...ownedAt(view), access: 'w' })),
    preciseTimes,
    flags(atFlags, 'AT_SYMLINK_NOFOLLOW or AT_EMPTY_PATH.'),
  ],
});

const futimens = defineCall({
  name: 'futimens',
  summary: 'Like utimensat, for an open file.',
  params: [descriptor('fd', 'owner', 'The file.'), preciseTimes],
  syscall: ['utimensat', 'fd', 0, 'times', 0],
});

export const timeCalls = [utime, utimes, utimensat, futimens];
