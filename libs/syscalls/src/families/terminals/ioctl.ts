import { defineCall } from '../../core/definition.js';
import type { Shown } from '../../core/param.js';
import { hex, showAddress } from '../../core/text.js';
import type { View } from '../../core/view.js';
import { commandParam } from '../../kinds/command-param.js';
import { intCell } from '../../kinds/descriptor-pair.js';
import { type Enumeration, enumeration, undescribed } from '../../kinds/enums.js';
import { openFlags } from '../../kinds/file-flags.js';
import { oneOf } from '../../kinds/kernel-params.js';
import { boolean, handle, int } from '../../kinds/scalars.js';
import { signal } from '../../kinds/signal.js';
import { inStruct, outStruct } from '../../kinds/struct-params.js';
import { cell, member, struct } from '../../kinds/structs.js';
import { descriptor, optional, value } from '../../kinds/value-params.js';
import { termios } from './termios.js';

export const ioctlRequest = enumeration({
  name: 'IoctlRequest',
  description: 'What ioctl does. The FIO requests suit most descriptors; the rest need a terminal.',
  header: 'sys/ioctl.h',
  values: {
    FIONREAD: 'Get as `value` how many bytes could be read now.',
    FIONBIO: 'Set or clear O_NONBLOCK, as `enabled` says.',
    FIOASYNC: 'Set or clear O_ASYNC, as `enabled` says.',
    FIOCLEX: 'Set close-on-exec.',
    FIONCLEX: 'Clear it.',
    TIOCINQ: 'Another name for FIONREAD.',
    TIOCOUTQ: 'Get as `value` how many written bytes have not been sent. A socket takes it too.',
    TIOCGWINSZ: 'Get the `windowSize`.',
    TIOCSWINSZ: 'Set the `windowSize`. A change sends SIGWINCH to the foreground group.',
    TIOCSCTTY: "Make it the controlling terminal of the caller's session, which the caller leads.",
    TIOCNOTTY: 'Give up the controlling terminal.',
    TIOCGPGRP: 'Get the foreground process group as `value`.',
    TIOCSPGRP: 'Make `pgid` the foreground process group.',
    TIOCGSID: 'Get as `value` the session that it controls.',
    TIOCEXCL: 'Make further opens fail with EBUSY.',
    TIOCNXCL: 'Allow them again.',
    TIOCGEXCL: 'Get as `enabled` whether TIOCEXCL holds.',
    TIOCGETD: 'Get the line discipline as `value`.',
    TIOCGPTN: 'On a master: get as `value` the number of its slave in /dev/pts.',
    TIOCSPTLCK: 'On a master: lock or unlock its slave, as `enabled` says.',
    TIOCGPTLCK: 'On a master: get as `enabled` whether its slave is locked.',
    TIOCGPTPEER: 'On a master: open its slave with `flags`. Returns the descriptor.',
    TIOCPKT: 'On a master: start each read with a status byte, as `enabled` says.',
    TIOCGPKT: 'On a master: get as `enabled` whether it does.',
    TIOCSIG: 'On a master: send SIGINT, SIGQUIT or SIGTSTP, as `signal`, to the foreground group.',
  },
});

const windowSize = struct({
  name: 'WindowSize',
  description: "The size of a terminal's window. The kernel only keeps it, for programs to read.",
  cType: 'struct winsize',
  header: 'sys/ioctl.h',
  members: {
    rows: member('ws_row', int, 'In characters.'),
    columns: member('ws_col', int, 'In characters.'),
    widthPixels: member('ws_xpixel', int, 'Seldom used.', { default: 0 }),
    heightPixels: member('ws_ypixel', int, 'Seldom used.', { default: 0 }),
  },
});

const switchCell = cell('int', 'stddef.h', boolean);
export const groupCell = cell('int', 'stddef.h', handle);

const getNumber = [outStruct('value', intCell, 'From the requests that get a number.')];
const getSwitch = [outStruct('enabled', switchCell, 'From the requests that get a yes or no.')];
const setSwitch = [
  inStruct('enabled', switchCell, 'For the requests that turn something on or off.'),
];

const argument = commandParam({
  name: 'arg',
  selector: 'request',
  commands: ioctlRequest,
  forms: {
    FIONREAD: getNumber,
    FIONBIO: setSwitch,
    FIOASYNC: setSwitch,
    TIOCINQ: getNumber,
    TIOCOUTQ: getNumber,
    TIOCGWINSZ: [outStruct('windowSize', windowSize, 'From TIOCGWINSZ.')],
    TIOCSWINSZ: [inStruct('windowSize', windowSize, 'For TIOCSWINSZ.')],
    TIOCSCTTY: [
      optional('arg', int, 'For TIOCSCTTY: 1 asks to take it from another session, in vain here.'),
    ],
    TIOCGPGRP: getNumber,
    TIOCSPGRP: [inStruct('pgid', groupCell, 'For TIOCSPGRP.')],
    TIOCGSID: getNumber,
    TIOCGEXCL: getSwitch,
    TIOCGETD: getNumber,
    TIOCGPTN: getNumber,
    TIOCSPTLCK: setSwitch,
    TIOCGPTLCK: getSwitch,
    TIOCGPTPEER: [value('flags', openFlags, 'For TIOCGPTPEER.')],
    TIOCPKT: setSwitch,
    TIOCGPKT: getSwitch,
    TIOCSIG: [value('signal', signal, 'For TIOCSIG.')],
  },
});

/** Clients reach these through the termios functions, so only traces name them. */
export const termiosRequest = enumeration({
  name: 'TermiosRequest',
  description: 'What the termios functions ask of a terminal.',
  header: 'sys/ioctl.h',
  values: undescribed(
    'TCGETS',
    'TCSETS',
    'TCSETSW',
    'TCSETSF',
    'TCSBRK',
    'TCSBRKP',
    'TCFLSH',
    'TCXONC',
  ),
});

const setSettings = [inStruct('attributes', termios, 'The new settings.')];
const plainArgument = [value('arg', int, 'What the request says.')];

const termiosArgument = commandParam({
  name: 'arg',
  selector: 'request',
  commands: termiosRequest,
  forms: {
    TCGETS: [outStruct('attributes', termios, 'The settings.')],
    ...{ TCSETS: setSettings, TCSETSW: setSettings, TCSETSF: setSettings },
    ...{
      TCSBRK: plainArgument,
      TCSBRKP: plainArgument,
      TCFLSH: plainArgument,
      TCXONC: plainArgument,
    },
  },
});

const cloneRequest = oneOf('linux/fs.h', 'FICLONE');

/** What programs ask of files, devices and network interfaces. Each takes a pointer. */
const otherRequests = [
  oneOf('linux/fs.h', 'FICLONERANGE FIGETBSZ FS_IOC_GETFLAGS FS_IOC_SETFLAGS FS_IOC_FSGETXATTR'),
  oneOf(
    'sys/ioctl.h',
    `TIOCSTI TIOCMGET SIOCGIFNAME SIOCGIFCONF SIOCGIFFLAGS SIOCGIFADDR SIOCGIFNETMASK
     SIOCGIFMTU SIOCGIFHWADDR SIOCGIFINDEX`,
  ),
  oneOf('linux/termios.h', 'TCGETS2 TCSETS2 TCSETSW2 TCSETSF2'),
];

function nameAmong(
  sets: readonly Pick<Enumeration<string>, 'decode'>[],
  { abi, register }: View,
): string | undefined {
  return sets.flatMap((set) => set.decode(register('request'), abi) ?? [])[0];
}

const anyRequest: Shown = {
  name: 'request',
  show: ([raw = 0n], view) =>
    nameAmong([ioctlRequest, termiosRequest, cloneRequest, ...otherRequests], view) ??
    hex(BigInt.asUintN(32, raw)),
};

/** A termios is the largest that any request takes, so its captures serve them all. */
const anyArgument: Shown = {
  ...termiosArgument,
  show(registers, view) {
    const [raw = 0n] = registers;
    if (nameAmong([cloneRequest], view)) {
      return int.format(raw, view.abi);
    }
    if (nameAmong(otherRequests, view)) {
      return showAddress(raw);
    }
    return (nameAmong([ioctlRequest], view) ? argument : termiosArgument).show(registers, view);
  },
};

export const ioctl = defineCall({
  name: 'ioctl',
  summary: 'Makes a request of the device or object behind a descriptor.',
  params: [
    descriptor('fd', 'open', 'The descriptor.'),
    value('request', ioctlRequest, 'What to do. Each says which further argument it takes.'),
    argument,
  ],
  result: 'IoctlResult',
  kernelForms: (params) => ({ ioctl: [...params.slice(0, 1), anyRequest, anyArgument] }),
});
