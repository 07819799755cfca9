import type { Family } from '../../core/definition.js';
import { epollCalls } from './epoll.js';
import { eventfd } from './eventfd.js';
import { inotifyCalls } from './inotify.js';
import { pipeCalls } from './pipes.js';
import { pollCalls } from './poll.js';
import { selectCalls } from './select.js';

export const multiplexing: Family = {
  name: 'multiplexing',
  description: 'Pipes, waiting on many descriptors at once, and descriptors that carry events.',
  calls: [...pipeCalls, ...selectCalls, ...pollCalls, ...epollCalls, eventfd, ...inotifyCalls],
};
