import { constant } from '../../abi/requirements.js';
import { defineCall, type Syscall } from '../../core/definition.js';
import type { Shown, Param } from '../../core/param.js';
import { maybe } from '../../core/types.js';
import type { LongValue } from '../../core/values.js';
import { inBuffer, inVector, outBuffer, outVector, received } from '../../kinds/buffer-params.js';
import { flagSet } from '../../kinds/enums.js';
import { whence } from '../../kinds/file-flags.js';
import { unused } from '../../kinds/kernel-params.js';
import { long } from '../../kinds/scalars.js';
import { inOutStruct } from '../../kinds/struct-params.js';
import { cell } from '../../kinds/structs.js';
import { type Arg, descriptor, flags, noFlags, value } from '../../kinds/value-params.js';
import { Decoded, decodedType } from '../multiplexing/decoded.js';

const source = descriptor('fd', 'read', 'A descriptor open for reading.');
const sink = descriptor('fd', 'write', 'A descriptor open for writing.');
const count = outBuffer('count', 'The most bytes to read.');
const data = inBuffer('data', 'The bytes to write.');
const offset = value('offset', long, "Where in the file. The descriptor's own offset stays put.");

const read = defineCall({
  name: 'read',
  summary: 'Reads from the current offset. Returns how many bytes, and 0 at the end.',
  params: [source, count],
  result: 'DataResult',
  outputs: { decoded: maybe(decodedType, 'From read: the same bytes, as typed records.') },
  read({ view }) {
    const [address = 0n, capacity = 0n] = view.registers('count');
    const bytes = received(address, capacity, view);
    return { decoded: bytes && new Decoded(bytes, view.abi) };
  },
});

const write = defineCall({
  name: 'write',
  summary: 'Writes at the current offset. Returns how many bytes, which may be fewer than given.',
  params: [sink, data],
});

const pread = defineCall({
  name: 'pread',
  summary: 'Reads at a given offset.',
  params: [source, count, offset],
  result: 'DataResult',
  syscall: ['pread64', 'fd', 'count', 'offset'],
});

const pwrite = defineCall({
  name: 'pwrite',
  summary: 'Writes at a given offset. With O_APPEND, Linux writes at the end all the same.',
  params: [sink, data, offset],
  syscall: ['pwrite64', 'fd', 'data', 'offset'],
});

const readv = defineCall({
  name: 'readv',
  summary: 'Reads into several buffers in one call.',
  params: [source, outVector],
  result: 'VectorResult',
});

const writev = defineCall({
  name: 'writev',
  summary: 'Writes several buffers in one call.',
  params: [sink, inVector],
});

const transferFlags = flagSet({
  name: 'TransferFlag',
  description: 'Options for a single preadv or pwritev.',
  header: 'sys/uio.h',
  values: {
    RWF_HIPRI: 'Poll the device.',
    RWF_DSYNC: 'As O_DSYNC.',
    RWF_SYNC: 'As O_SYNC.',
    RWF_NOWAIT: 'Fail with EAGAIN instead of waiting.',
    RWF_APPEND: 'As O_APPEND.',
    RWF_NOAPPEND: 'Write at the offset in spite of O_APPEND. From Linux 6.9 on.',
  },
  // It is the next bit, which only the newer headers name.
  constants: { RWF_NOAPPEND: constant('RWF_NOAPPEND', 'sys/uio.h', 'RWF_APPEND << 1') },
});

const givenFlags = flags(transferFlags, 'If given, the call is made as preadv2 or pwritev2.');

const vectorFlags: typeof givenFlags = {
  ...givenFlags,
  show: (registers, view) => (registers[0] === 0n ? undefined : givenFlags.show(registers, view)),
};

/** The kernel takes the offset in two halves, of which the high one is unused with 64 bits. */
function lowerVector(name: string, vector: string, hasFlags: boolean): Syscall {
  return hasFlags
    ? [`${name}2`, 'fd', vector, 'offset', 0, 'flags']
    : [name, 'fd', vector, 'offset', 0];
}

function vectorForms(name: string, params: readonly Shown[]): Record<string, Shown[]> {
  const withoutFlags = params.slice(0, -1);
  return { [name]: withoutFlags, [`${name}2`]: [...withoutFlags, unused, givenFlags] };
}

const preadv = defineCall({
  name: 'preadv',
  summary: 'Reads into several buffers at a given offset.',
  params: [source, outVector, offset, vectorFlags],
  result: 'VectorResult',
  lower: ({ args }) => lowerVector('preadv', 'counts', args.flags !== undefined),
  kernelForms: (params) => vectorForms('preadv', params),
});

const pwritev = defineCall({
  name: 'pwritev',
  summary: 'Writes several buffers at a given offset.',
  params: [sink, inVector, offset, vectorFlags],
  lower: ({ args }) => lowerVector('pwritev', 'buffers', args.flags !== undefined),
  kernelForms: (params) => vectorForms('pwritev', params),
});

const lseek = defineCall({
  name: 'lseek',
  summary: "Moves an open file description's offset, and returns the new one.",
  params: [
    descriptor('fd', 'open', 'The descriptor.'),
    value('offset', long, 'How far.'),
    value('whence', whence, 'From where.', 'SEEK_SET'),
  ],
});

const fileOffset = cell('off_t', 'sys/types.h', long);
const OFFSET_GIVEN = "Where to start. Left out: the descriptor's own offset, which then moves.";
const OFFSET_AFTER = 'Where it stopped, if an offset was given.';
const inFd = descriptor('inFd', 'read', 'The descriptor to read from.');
const outFd = descriptor('outFd', 'write', 'The descriptor to write to.');

function transferSize<const Name extends string>(
  name: Name,
  description: string,
): Param<Arg<Name, LongValue>> {
  return { ...value(name, long, description), role: { kind: 'count', argument: 0 } };
}

const sendfile = defineCall({
  name: 'sendfile',
  locksPipe: true,
  summary: 'Copies bytes from a file to any descriptor, inside the kernel.',
  params: [
    outFd,
    inFd,
    inOutStruct('offset', fileOffset, OFFSET_GIVEN, OFFSET_AFTER),
    transferSize('count', 'The most bytes to copy.'),
  ],
  result: 'SendfileResult',
});

const betweenOffsets = [
  inFd,
  inOutStruct('inOffset', fileOffset, OFFSET_GIVEN, OFFSET_AFTER),
  outFd,
  inOutStruct('outOffset', fileOffset, OFFSET_GIVEN, OFFSET_AFTER),
  transferSize('length', 'The most bytes to copy.'),
] as const;

const copyFileRange = defineCall({
  name: 'copy_file_range',
  summary: 'Copies bytes between two regular files, inside the kernel.',
  params: [...betweenOffsets, noFlags],
  result: 'CopyFileRangeResult',
});

export const spliceOptions = flags(
  flagSet({
    name: 'SpliceFlag',
    description: 'Options of splice and tee.',
    header: 'fcntl.h',
    values: {
      SPLICE_F_MOVE: 'Ignored.',
      SPLICE_F_NONBLOCK: 'Fail with EAGAIN instead of waiting for a pipe.',
      SPLICE_F_MORE: 'More is coming, as MSG_MORE tells a socket.',
      SPLICE_F_GIFT: 'Ignored.',
    },
  }),
  'Options.',
);

const splice = defineCall({
  name: 'splice',
  locksPipe: true,
  summary: 'Moves bytes into or out of a pipe, inside the kernel. A pipe takes no offset.',
  params: [...betweenOffsets, spliceOptions],
  result: 'CopyFileRangeResult',
});

const tee = defineCall({
  name: 'tee',
  summary: 'Copies bytes from one pipe to another, and leaves them in the first.',
  params: [inFd, outFd, transferSize('length', 'The most bytes to copy.'), spliceOptions],
});

export const transferCalls = [
  ...[read, write, pread, pwrite, readv, writev, preadv, pwritev],
  ...[lseek, sendfile, copyFileRange, splice, tee],
];
