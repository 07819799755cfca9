import { defineCall, type Lowering } from '../../core/definition.js';
import { checkFits } from '../../core/encoder.js';
import type { Param } from '../../core/param.js';
import { hex } from '../../core/text.js';
import { INT } from '../../core/types.js';
import { type ModeValue, parseMode } from '../../core/values.js';
import { fileType, type FileType, typedMode } from '../../kinds/file-flags.js';
import { AT_FDCWD, path, pathAt } from '../../kinds/path-params.js';
import { mode } from '../../kinds/scalars.js';
import { value } from '../../kinds/value-params.js';
import { NEW_NAME } from './links.js';

const permissions = value('mode', mode, 'Its permissions, before the umask.', '0666');

const typeAndMode: Param<{ type: FileType; mode: ModeValue }> = {
  name: 'mode',
  inputs: {
    ...value(
      'type',
      fileType,
      'What to make. A device needs a privilege that no guest has.',
      'FILE',
    ).inputs,
    ...permissions.inputs,
  },
  encode: (args, { abi }) => [
    abi.value(fileType.constants[args.type]) | BigInt(parseMode(args.mode)),
  ],
  show: ([raw = 0n], { abi }) => typedMode.format(raw, abi),
};

/** The kernel's 32 bits: the minor's low byte, 12 bits of major, then the minor's other 12. */
const device: Param<{ major: number; minor: number }> = {
  name: 'device',
  inputs: {
    major: { type: INT, description: "A device's major number.", default: 0 },
    minor: { type: INT, description: 'Its minor number.', default: 0 },
  },
  encode(args) {
    const major = BigInt.asUintN(12, checkFits(BigInt(args.major), 12));
    const minor = BigInt.asUintN(20, checkFits(BigInt(args.minor), 20));
    return [(minor & 0xffn) | (major << 8n) | ((minor >> 8n) << 20n)];
  },
  show([raw = 0n], view) {
    const isDevice = /^S_IF(CHR|BLK)/.test(typedMode.format(view.register('mode'), view.abi));
    const minor = (raw & 0xffn) | ((raw >> 20n) << 8n);
    return isDevice ? `makedev(${hex((raw >> 8n) & 0xfffn)}, ${hex(minor)})` : undefined;
  },
};

function asFifo({ encoder, word }: Lowering<unknown>): bigint {
  return encoder.abi.value(fileType.constants.FIFO) | encoder.valueOf(word('mode'));
}

const mkfifo = defineCall({
  name: 'mkfifo',
  summary: 'Makes a named pipe.',
  params: [path('path', 'Its name.', NEW_NAME), permissions],
  lower: (lowering) => ['mknodat', AT_FDCWD, 'path', asFifo(lowering), 0],
});

const mkfifoat = defineCall({
  name: 'mkfifoat',
  summary: 'Like mkfifo, with a relative path starting from a directory descriptor.',
  params: [...pathAt('Its name.', NEW_NAME), permissions],
  lower: (lowering) => ['mknodat', 'dirFd', 'path', asFifo(lowering), 0],
});

const mknod = defineCall({
  name: 'mknod',
  summary: 'Makes an empty file, a named pipe, a socket file or a device.',
  params: [path('path', 'Its name.', NEW_NAME), typeAndMode, device],
  syscall: ['mknodat', AT_FDCWD, 'path', 'mode', 'device'],
});

const mknodat = defineCall({
  name: 'mknodat',
  summary: 'Like mknod, with a relative path starting from a directory descriptor.',
  params: [...pathAt('Its name.', NEW_NAME), typeAndMode, device],
});

export const nodeCalls = [mkfifo, mkfifoat, mknod, mknodat];
