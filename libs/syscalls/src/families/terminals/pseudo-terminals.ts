import { defineCall, failed } from '../../core/definition.js';
import type { Param } from '../../core/param.js';
import { showAddress } from '../../core/text.js';
import { maybe, STRING } from '../../core/types.js';
import type { View } from '../../core/view.js';
import { intCell } from '../../kinds/descriptor-pair.js';
import { openFlags } from '../../kinds/file-flags.js';
import { AT_FDCWD, encodeString } from '../../kinds/path-params.js';
import { readStruct, reserve } from '../../kinds/struct-params.js';
import { place } from '../../kinds/structs.js';
import { descriptor, value } from '../../kinds/value-params.js';
import { ioctlRequest } from './ioctl.js';

const { TIOCSPTLCK, TIOCGPTN } = ioctlRequest.constants;

const master = descriptor('fd', 'open', 'The master, from posix_openpt.');

const posixOpenpt = defineCall({
  name: 'posix_openpt',
  summary:
    'Makes a pseudo-terminal. Returns its master: what is written there is typed at the slave.',
  params: [value('flags', openFlags, 'As for open.', ['O_RDWR', 'O_NOCTTY'])],
  lower: ({ encoder }) => ['openat', AT_FDCWD, encodeString('/dev/ptmx', encoder), 'flags', 0],
});

const unlockpt = defineCall({
  name: 'unlockpt',
  summary: "Allows a pseudo-terminal's slave to be opened. Linux needs no grantpt.",
  params: [master],
  lower: ({ encoder }) => ['ioctl', 'fd', TIOCSPTLCK, place(intCell, [0], encoder)],
  adjust: (answer) => (answer.errno === 'ENOTTY' ? failed('EINVAL') : answer),
});

function slavePathAt(address: bigint, view: View): string | undefined {
  const number = view.ret === undefined ? undefined : readStruct(intCell, address, view);
  return number === undefined ? undefined : `/dev/pts/${number}`;
}

const slavePath: Param = {
  name: 'path',
  inputs: {},
  outputs: { path: maybe(STRING, 'Such as "/dev/pts/0".') },
  encode: (_args, encoder) => [reserve(intCell, encoder)],
  show([address = 0n], view) {
    const path = slavePathAt(address, view);
    return path === undefined ? showAddress(address) : JSON.stringify(path);
  },
  read: ([address = 0n], view) => ({ path: slavePathAt(address, view) }),
};

const ptsname = defineCall({
  name: 'ptsname',
  summary: "Gets the path of a master's slave, and returns 0. ioctl's TIOCGPTPEER needs no path.",
  params: [master, slavePath],
  result: 'PtsnameResult',
  syscall: ['ioctl', 'fd', TIOCGPTN, 'path'],
});

export const pseudoTerminalCalls = [posixOpenpt, unlockpt, ptsname];
