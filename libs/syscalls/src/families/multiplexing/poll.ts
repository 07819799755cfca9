import { countedBytes, MAX_CAPTURE_BYTES } from '../../core/capture.js';
import { defineCall } from '../../core/definition.js';
import { checkLength } from '../../core/encoder.js';
import type { Param } from '../../core/param.js';
import { showAddress, showList } from '../../core/text.js';
import { always, listOf, maybe } from '../../core/types.js';
import type { Memory, View } from '../../core/view.js';
import { flagSet } from '../../kinds/enums.js';
import { handle } from '../../kinds/scalars.js';
import { signalSet } from '../../kinds/signal.js';
import {
  elementsOf,
  member,
  place,
  struct,
  type StructIn,
  type StructOut,
} from '../../kinds/structs.js';
import { timespec } from '../../kinds/time.js';
import type { Arg } from '../../kinds/value-params.js';
import { maskWhileWaiting, preciseTimeout, timeoutMs } from './waiting.js';

const pollEvents = flagSet({
  name: 'PollEvent',
  description: 'What poll waits for, and what it reports.',
  header: 'poll.h',
  values: {
    POLLIN: 'It can be read, or has a connection to accept.',
    POLLPRI: 'It has urgent data.',
    POLLOUT: 'It can be written.',
    POLLERR: 'It has an error, or is a pipe with no reader. Reported unasked.',
    POLLHUP: 'The other end has gone. Reported unasked.',
    POLLNVAL: 'It is not open. Reported unasked.',
    POLLRDNORM: 'Ordinary data can be read.',
    POLLRDBAND: 'Priority data can be read.',
    POLLWRNORM: 'Ordinary data can be written.',
    POLLWRBAND: 'Priority data can be written.',
    POLLMSG: 'Accepted, and never reported.',
    POLLREMOVE: 'Accepted, and never reported.',
    POLLRDHUP: 'The peer will send no more.',
  },
});

export const pollFd = struct({
  name: 'PollFd',
  description: 'One descriptor for poll to watch.',
  cType: 'struct pollfd',
  header: 'poll.h',
  members: {
    fd: member('fd', handle, 'The descriptor. A negative one is passed over.'),
    events: member('events', pollEvents, 'What to wait for.', { default: ['POLLIN'] }),
    revents: member('revents', pollEvents, 'What has happened.', { only: 'out' }),
  },
});

type Watched = StructOut<typeof pollFd.members>;

function watchedIn(memory: Memory, { registers, abi }: View): Watched[] | undefined {
  const [address = 0n, count = 0n] = registers('fds');
  const size = abi.sizeOf(pollFd.layout);
  const bytes = memory.upTo(address, count * BigInt(size));
  return bytes && elementsOf(bytes, size).map((each) => pollFd.read(each, abi));
}

function readyIn(view: View): Watched[] {
  return watchedIn(view.after, view)?.filter(({ revents }) => revents.length > 0) ?? [];
}

function showWatched(list: readonly Watched[], field: 'events' | 'revents'): string {
  return showList(list, (each) => `{fd=${each.fd}, ${field}=${each[field].join('|') || '0'}}`);
}

const watched: Param<Arg<'fds', readonly StructIn<typeof pollFd.members>[]>> = {
  name: 'fds',
  inputs: { fds: always(listOf(pollFd.input), 'The descriptors to watch.') },
  outputs: { ready: maybe(listOf(pollFd.output), 'Those with any `revents`, in the order given.') },
  encode({ fds }, encoder) {
    const at = place(pollFd, checkLength(fds), encoder);
    const size = fds.length * encoder.abi.sizeOf(pollFd.layout);
    return [encoder.bringBack(at, size), BigInt(fds.length)];
  },
  width: 2,
  captures(abi) {
    const unit = abi.sizeOf(pollFd.layout);
    return [
      countedBytes('entry', 1, { unit }),
      countedBytes('success', 1, { unit, most: MAX_CAPTURE_BYTES }),
    ];
  },
  show([address = 0n, count = 0n], view) {
    const list = watchedIn(view.before, view);
    return `${list ? showWatched(list, 'events') : showAddress(address)}, ${count}`;
  },
  read: (_registers, view) => (view.ret === undefined ? undefined : { ready: readyIn(view) }),
};

function showReturn(ret: bigint, view: View): string {
  return `${ret} (${ret === 0n ? 'Timeout' : showWatched(readyIn(view), 'revents')})`;
}

const poll = defineCall({
  name: 'poll',
  summary: 'Waits until any of the descriptors has an event. Returns how many have.',
  params: [watched, timeoutMs],
  result: 'PollResult',
  lower({ args, encoder }) {
    const time = { sec: Math.trunc(args.timeoutMs / 1000), nsec: (args.timeoutMs % 1000) * 1e6 };
    return ['ppoll', 'fds', args.timeoutMs < 0 ? 0 : place(timespec, [time], encoder), 0, 0];
  },
  showReturn,
});

const ppoll = defineCall({
  name: 'ppoll',
  summary: 'Like poll, and changes the signal mask for just as long as it waits.',
  params: [watched, preciseTimeout, maskWhileWaiting],
  result: 'PollResult',
  lower: ({ encoder }) => ['ppoll', 'fds', 'timeout', 'mask', encoder.abi.sizeOf(signalSet.layout)],
  showReturn,
});

export const pollCalls = [poll, ppoll];
