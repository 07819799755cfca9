import { countedBytes } from '../../core/capture.js';
import { defineCall } from '../../core/definition.js';
import type { Param } from '../../core/param.js';
import { showAddress } from '../../core/text.js';
import { HANDLE, listOf, maybe } from '../../core/types.js';
import type { HandleValue } from '../../core/values.js';
import { enumeration, flagSet } from '../../kinds/enums.js';
import { address, int } from '../../kinds/scalars.js';
import { showArray, showStruct, wholeStruct } from '../../kinds/struct-params.js';
import { elementsOf, member, place, struct } from '../../kinds/structs.js';
import { type Arg, descriptor, flags, value } from '../../kinds/value-params.js';
import { maskWhileWaiting, preciseTimeout, timeoutMs } from './waiting.js';

const HEADER = 'sys/epoll.h';

const createFlags = flagSet({
  name: 'EpollCreateFlag',
  description: 'Options of epoll_create1.',
  header: HEADER,
  values: { EPOLL_CLOEXEC: 'Close the descriptor at exec.' },
});

const operation = enumeration({
  name: 'EpollOperation',
  description: 'What epoll_ctl does.',
  header: HEADER,
  values: {
    EPOLL_CTL_ADD: 'Start watching the descriptor.',
    EPOLL_CTL_DEL: 'Stop watching it.',
    EPOLL_CTL_MOD: 'Replace its events and data.',
  },
});

const epollFlags = flagSet({
  name: 'EpollFlag',
  description: 'What epoll waits for and reports, and how it reports it.',
  header: HEADER,
  values: {
    EPOLLIN: 'It can be read, or has a connection to accept.',
    EPOLLPRI: 'It has urgent data.',
    EPOLLOUT: 'It can be written.',
    EPOLLERR: 'It has an error, or is a pipe with no reader. Reported unasked.',
    EPOLLHUP: 'The other end has gone. Reported unasked.',
    EPOLLRDNORM: 'Ordinary data can be read.',
    EPOLLRDBAND: 'Priority data can be read.',
    EPOLLWRNORM: 'Ordinary data can be written.',
    EPOLLWRBAND: 'Priority data can be written.',
    EPOLLMSG: 'Accepted, and never reported.',
    EPOLLRDHUP: 'The peer will send no more.',
    EPOLLEXCLUSIVE: 'Of several epolls that watch it this way, not all need wake.',
    EPOLLWAKEUP: 'Keep the machine awake. Ignored in a sandbox.',
    EPOLLONESHOT: 'Report it once, and then not until EPOLL_CTL_MOD.',
    EPOLLET: 'Report it when something new happens, not for as long as it is ready.',
  },
});

const epollEvent = struct({
  name: 'EpollEvent',
  description: 'What happened to one watched descriptor.',
  cType: 'struct epoll_event',
  header: HEADER,
  members: {
    events: member('events', epollFlags, 'What has happened.'),
    data: member(
      'data.u64',
      { ...address, format: String },
      'What epoll_ctl was given: by default, the descriptor.',
    ),
  },
});

interface Interest {
  readonly op: keyof typeof operation.constants;
  readonly fd: HandleValue;
  readonly events: readonly (keyof typeof epollFlags.constants)[];
  readonly data: HandleValue | undefined;
}

const interest: Param<Interest> = {
  name: 'event',
  inputs: {
    events: { type: epollFlags.input, description: 'What to wait for.', default: ['EPOLLIN'] },
    data: maybe(HANDLE, 'Any number, for epoll_wait to give back. Left out: `fd`.'),
  },
  encode: ({ op, fd, events, data = fd }, encoder) => [
    op === 'EPOLL_CTL_DEL' ? 0n : place(epollEvent, [{ events, data }], encoder),
  ],
  captures: wholeStruct(epollEvent, 'entry'),
  // The kernel ignores it for a removal, so programs leave it uninitialised.
  show: ([at = 0n], view) =>
    operation.decode(view.register('op'), view.abi) === 'EPOLL_CTL_DEL'
      ? showAddress(at)
      : showStruct(epollEvent, at, view.before, view),
};

const happened: Param<Arg<'maxEvents', number>> = {
  name: 'maxEvents',
  inputs: value('maxEvents', int, 'The most events to take.', 64).inputs,
  outputs: { events: maybe(listOf(epollEvent.output), 'One for each descriptor that is ready.') },
  encode({ maxEvents }, encoder) {
    const size = encoder.abi.sizeOf(epollEvent.layout);
    return [encoder.receive(size * Math.max(0, maxEvents), size), BigInt(maxEvents)];
  },
  width: 2,
  captures: (abi) => [countedBytes('success', 'result', { unit: abi.sizeOf(epollEvent.layout) })],
  show: ([at = 0n, most = 0n], view) =>
    `${view.ret === undefined ? showAddress(at) : showArray(epollEvent, at, view.ret, view.after, view)}, ${most}`,
  read([at = 0n], { ret, after, abi }) {
    const size = abi.sizeOf(epollEvent.layout);
    const bytes = ret === undefined ? undefined : after.read(at, ret * BigInt(size));
    return bytes && { events: elementsOf(bytes, size).map((each) => epollEvent.read(each, abi)) };
  },
};

const epollFd = descriptor('epollFd', 'open', 'A descriptor from epoll_create1.');

const create = defineCall({
  name: 'epoll_create1',
  summary: 'Makes an empty list of descriptors to watch, and returns a descriptor for it.',
  params: [flags(createFlags, 'Options.')],
});

const control = defineCall({
  name: 'epoll_ctl',
  summary: "Adds a descriptor to an epoll's list, changes its entry, or removes it.",
  params: [
    epollFd,
    value('op', operation, 'What to do.'),
    descriptor('fd', 'open', 'The descriptor to watch.'),
    interest,
  ],
});

const wait = defineCall({
  name: 'epoll_wait',
  summary: "Waits until a descriptor on an epoll's list is ready. Returns how many are.",
  params: [epollFd, happened, timeoutMs],
  result: 'EpollWaitResult',
  syscall: ['epoll_pwait', 'epollFd', 'maxEvents', 'timeoutMs', 0, 0],
  kernelForms: (params) => ({
    epoll_pwait: [...params, maskWhileWaiting],
    epoll_pwait2: [epollFd, happened, preciseTimeout, maskWhileWaiting],
  }),
});

export const epollCalls = [create, control, wait];
