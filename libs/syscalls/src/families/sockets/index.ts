import type { Family } from '../../core/definition.js';
import { connectionCalls } from './connections.js';
import { messageCalls } from './messages.js';
import { optionCalls } from './options.js';
import { transferCalls } from './transfer.js';

export const sockets: Family = {
  name: 'sockets',
  description: "Unix sockets, and TCP and UDP over IPv4 and IPv6 on the sandbox's own loopback.",
  calls: [...connectionCalls, ...transferCalls, ...messageCalls, ...optionCalls],
};
