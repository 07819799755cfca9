import { badInput } from '#errors';
import { constant } from '../../abi/requirements.js';
import { type Answer, defineCall, succeeded } from '../../core/definition.js';
import type { DescriptorUse, Param } from '../../core/param.js';
import { hex } from '../../core/text.js';
import { maybe } from '../../core/types.js';
import type { View } from '../../core/view.js';
import { commandParam } from '../../kinds/command-param.js';
import { openFlags } from '../../kinds/file-flags.js';
import { handle, long, type Scalar } from '../../kinds/scalars.js';
import { signal } from '../../kinds/signal.js';
import {
  inOutStruct,
  inStruct,
  outStruct,
  readStruct,
  reserve,
} from '../../kinds/struct-params.js';
import { cell } from '../../kinds/structs.js';
import { descriptor, optional, value } from '../../kinds/value-params.js';
import {
  directoryEvents,
  fcntlCommand,
  fileOwner,
  ownerUids,
  seals,
  writeHint,
} from './fcntl-constants.js';
import { lockType, recordLock } from './locks.js';

export const { F_GETFD } = fcntlCommand.constants;

const FD_CLOEXEC = constant('FD_CLOEXEC', 'fcntl.h');

/** The API spells FD_CLOEXEC as the OpenFlag that sets it. */
const descriptorFlags: Scalar<readonly string[]> = {
  input: openFlags.input,
  output: openFlags.output,
  encode(names, { abi }) {
    if (names.some((name) => name !== 'O_CLOEXEC')) {
      throw badInput('The only descriptor flag is O_CLOEXEC. F_SETFL sets the others.');
    }
    return names.length > 0 ? abi.value(FD_CLOEXEC) : 0n;
  },
  decode: (raw, abi) => (raw & abi.value(FD_CLOEXEC) ? ['O_CLOEXEC'] : []),
  format: (raw, abi) => (raw === abi.value(FD_CLOEXEC) ? FD_CLOEXEC.name : hex(raw)),
};

const FLAGS = 'For F_SETFL and F_SETFD.';
const LOCK = 'For the lock commands.';
const hint = cell('uint64_t', 'stdint.h', writeHint);

const number = optional('arg', long, 'The argument as a plain number. Left out: 0.');
const ignored: typeof number = { ...number, show: () => undefined };
const setLock = [inStruct('lock', recordLock, LOCK)];
const getLock: Param[] = [
  {
    ...inOutStruct('lock', recordLock, LOCK, 'From F_GETLK and F_OFD_GETLK.'),
    inputs: inStruct('lock', recordLock, LOCK).inputs,
  },
];

const getHint = [outStruct('hint', hint, 'From F_GET_RW_HINT.')];
const setHint = [inStruct('hint', hint, 'For F_SET_RW_HINT.')];

const argument = commandParam({
  name: 'arg',
  selector: 'cmd',
  commands: fcntlCommand,
  forms: {
    F_DUPFD: [number],
    F_DUPFD_CLOEXEC: [number],
    // C programs often pass these a 0, which the kernel ignores.
    F_GETFD: [ignored],
    F_GETFL: [ignored],
    F_GETOWN: [ignored],
    F_SETFD: [value('flags', descriptorFlags, FLAGS), number],
    F_SETFL: [value('flags', openFlags, FLAGS), number],
    F_GETLK: getLock,
    F_SETLK: setLock,
    F_SETLKW: setLock,
    F_OFD_GETLK: getLock,
    F_OFD_SETLK: setLock,
    F_OFD_SETLKW: setLock,
    F_SETOWN: [number, value('pid', handle, 'For F_SETOWN, where the pid has a name.')],
    F_GETOWN_EX: [outStruct('owner', fileOwner, 'From F_GETOWN_EX.')],
    F_SETOWN_EX: [inStruct('owner', fileOwner, 'For F_SETOWN_EX.')],
    F_GETOWNER_UIDS: [outStruct('ownerUids', ownerUids, 'From F_GETOWNER_UIDS.')],
    F_SETSIG: [value('signal', signal, 'For F_SETSIG.'), number],
    F_SETLEASE: [value('lease', lockType, 'For F_SETLEASE.'), number],
    F_NOTIFY: [value('events', directoryEvents, 'For F_NOTIFY.'), number],
    F_SETPIPE_SZ: [number],
    F_ADD_SEALS: [value('seals', seals, 'For F_ADD_SEALS.'), number],
    F_GET_RW_HINT: getHint,
    F_SET_RW_HINT: setHint,
    F_GET_FILE_RW_HINT: getHint,
    F_SET_FILE_RW_HINT: setHint,
  },
});

type Reading = readonly [field: string, kind: Scalar<never, unknown>];

/** The commands whose return value is more than a number. */
const RETURNS: Readonly<Record<string, Reading>> = {
  F_GETFD: ['flags', descriptorFlags],
  F_GETFL: ['flags', openFlags],
  F_GETSIG: ['signal', signal],
  F_GETLEASE: ['lease', lockType],
  F_GET_SEALS: ['seals', seals],
};

function commandOf(view: View): string {
  return fcntlCommand.decode(view.register('cmd'), view.abi) ?? '';
}

function lockTypeOf(view: View): string | null {
  const { abi } = view;
  const bytes = view.before.read(view.register('arg'), abi.sizeOf(recordLock.layout));
  return bytes ? recordLock.read(bytes, abi).type : null;
}

function useOf(view: View): DescriptorUse {
  const command = commandOf(view);
  if (/SETLKW?$/.test(command)) {
    const type = lockTypeOf(view);
    return type === 'F_RDLCK' ? 'read' : type === 'F_WRLCK' ? 'write' : 'open';
  }
  return /^F_(DUPFD|[GS]ETFD|GETFL)/.test(command) ? 'any' : 'open';
}

export const fcntl = defineCall({
  name: 'fcntl',
  summary: "Reads or changes a descriptor's flags, locks, owner and more, as `cmd` says.",
  params: [
    descriptor('fd', useOf, 'The descriptor.'),
    value('cmd', fcntlCommand, 'What to do. Each command says which further argument it takes.'),
    argument,
  ],
  result: 'FcntlResult',
  outputs: {
    flags: maybe(openFlags.output, 'From F_GETFL and F_GETFD.'),
    signal: maybe(signal.output, 'From F_GETSIG. Null stands for the usual SIGIO.'),
    lease: maybe(lockType.output, 'From F_GETLEASE.'),
    seals: maybe(seals.output, 'From F_GET_SEALS.'),
  },
  unreachable: {
    EACCES:
      'Not for a lock that another process holds, where Linux answers EAGAIN. F_SETLEASE gives it.',
    EINVAL:
      'Not for a file that cannot be locked, since Linux locks pipes, sockets and devices too. The other causes give it.',
    ENOLCK: 'Linux has no fixed table of locks, and gives this only when it runs out of memory.',
    EPERM: 'Not for F_SETOWN, as Linux checks only when it sends the signal. F_SETFL can give it.',
  },

  // F_GETOWN's negated process group would look like an errno, so glibc asks with F_GETOWN_EX.
  lower: ({ args, encoder }) =>
    args.cmd === 'F_GETOWN'
      ? ['fcntl', 'fd', fcntlCommand.constants.F_GETOWN_EX, reserve(fileOwner, encoder)]
      : ['fcntl', 'fd', 'cmd', 'arg'],
  adjusts: ({ cmd }) => cmd === 'F_GETOWN',
  adjust(answer, { view, sent: [, , address = 0n] }): Answer {
    const owner = answer.errno === null ? readStruct(fileOwner, address, view) : undefined;
    return owner
      ? succeeded(BigInt(owner.type === 'F_OWNER_PGRP' ? -owner.pid : owner.pid))
      : answer;
  },

  read({ args, view }) {
    const reading = RETURNS[args.cmd];
    return reading ? { [reading[0]]: reading[1].decode(view.ret ?? 0n, view.abi) } : {};
  },
  showReturn(ret, view) {
    const [field, kind] = RETURNS[commandOf(view)] ?? [];
    const name = kind?.format(ret, view.abi) ?? '0';
    if (name === '0') {
      return String(ret);
    }
    const label = field === 'flags' || field === 'seals' ? `${field} ` : '';
    return `${field === 'signal' ? ret : hex(ret)} (${label}${name})`;
  },
});
