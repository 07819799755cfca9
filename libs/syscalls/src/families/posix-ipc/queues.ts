import { defineCall } from '../../core/definition.js';
import { inBuffer, outBuffer } from '../../kinds/buffer-params.js';
import { intCell } from '../../kinds/descriptor-pair.js';
import { optionFlags } from '../../kinds/file-flags.js';
import { int, long } from '../../kinds/scalars.js';
import { signalEvent } from '../../kinds/signal-event.js';
import { inStruct, optionalStruct, outStruct } from '../../kinds/struct-params.js';
import { member, struct } from '../../kinds/structs.js';
import { timespec } from '../../kinds/time.js';
import { descriptor, value } from '../../kinds/value-params.js';
import { creationMode, howToOpen, openIntent } from '../files/open.js';
import { denyAsPosixDoes, objectName, QUEUES, removal, withKernelName } from './names.js';

/** What Linux gives a queue that is made with no attributes. Only a privileged process gets more. */
const USUAL_MAX_MESSAGES = 10;
const USUAL_MESSAGE_SIZE = 8192;

const attributes = struct({
  name: 'MqAttributes',
  description: 'The attributes of a POSIX message queue. Its two sizes are fixed when it is made.',
  cType: 'struct mq_attr',
  header: 'mqueue.h',
  members: {
    flags: member('mq_flags', optionFlags, 'O_NONBLOCK, or none. mq_open ignores it.', {
      optional: true,
    }),
    maxMessages: member('mq_maxmsg', long, 'How many messages it can hold.', {
      default: USUAL_MAX_MESSAGES,
    }),
    messageSize: member('mq_msgsize', long, 'The longest message, in bytes.', {
      default: USUAL_MESSAGE_SIZE,
    }),
    messages: member('mq_curmsgs', long, 'How many it holds now.', { only: 'out' }),
  },
});

const QUEUE = 'The queue, from mq_open.';
const queue = descriptor('fd', 'open', QUEUE);

const mqOpen = defineCall({
  name: 'mq_open',
  summary: 'Opens or makes a POSIX message queue. Returns a descriptor, which exec closes.',
  params: [
    objectName(QUEUES, openIntent),
    howToOpen,
    creationMode,
    optionalStruct('attributes', attributes, "A new queue's sizes. Left out: the kernel's."),
  ],
  lower: (lowering) =>
    withKernelName(lowering, QUEUES, 'EINVAL', (name) => [
      'mq_open',
      name,
      'flags',
      'mode',
      'attributes',
    ]),
});

const mqClose = defineCall({
  name: 'mq_close',
  summary: "Closes a queue's descriptor. The queue and its messages stay.",
  params: [descriptor('fd', 'any', QUEUE)],
  syscall: ['close', 'fd'],
});

const mqUnlink = defineCall({
  name: 'mq_unlink',
  summary: "Removes a queue's name. The queue lasts while it is open.",
  params: [objectName(QUEUES, removal)],
  lower: (lowering) => withKernelName(lowering, QUEUES, 'EINVAL', (name) => ['mq_unlink', name]),
  adjust: denyAsPosixDoes,
});

const sending = [
  descriptor('fd', 'write', QUEUE),
  inBuffer('data', 'The message.'),
  value('priority', int, 'From 0 to 32767. Higher ones are received first.', 0),
] as const;

const receiving = [
  descriptor('fd', 'read', QUEUE),
  outBuffer('count', "The room for it: at least the queue's messageSize.", USUAL_MESSAGE_SIZE),
  outStruct('priority', intCell, 'What the message was sent with.'),
] as const;

const deadline = optionalStruct(
  'deadline',
  timespec,
  'When to give up: a time on CLOCK_REALTIME, not a duration. Left out: never.',
);

const mqSend = defineCall({
  name: 'mq_send',
  summary: 'Adds a message to a queue, waiting while it is full.',
  params: sending,
  syscall: ['mq_timedsend', 'fd', 'data', 'priority', 0],
});

const mqTimedsend = defineCall({
  name: 'mq_timedsend',
  summary: 'Like mq_send, but fails with ETIMEDOUT if it is still waiting at a deadline.',
  params: [...sending, deadline],
});

const mqReceive = defineCall({
  name: 'mq_receive',
  summary: 'Takes the oldest message of the highest priority, waiting for one. Returns its length.',
  params: receiving,
  result: 'MqReceiveResult',
  syscall: ['mq_timedreceive', 'fd', 'count', 'priority', 0],
});

const mqTimedreceive = defineCall({
  name: 'mq_timedreceive',
  summary: 'Like mq_receive, but fails with ETIMEDOUT if it is still waiting at a deadline.',
  params: [...receiving, deadline],
  result: 'MqReceiveResult',
});

const mqGetattr = defineCall({
  name: 'mq_getattr',
  summary: "Gets a queue's sizes, how many messages it holds, and whether this descriptor waits.",
  params: [queue, outStruct('attributes', attributes, 'Null unless the call succeeded.')],
  result: 'MqGetattrResult',
  syscall: ['mq_getsetattr', 'fd', 0, 'attributes'],
});

const mqSetattr = defineCall({
  name: 'mq_setattr',
  summary: "Sets or clears O_NONBLOCK on a queue's open description.",
  params: [
    queue,
    inStruct('attributes', attributes, 'Only `flags` counts.'),
    outStruct('previous', attributes, 'The attributes before the call.'),
  ],
  result: 'MqSetattrResult',
  syscall: ['mq_getsetattr', 'fd', 'attributes', 'previous'],
});

const mqNotify = defineCall({
  name: 'mq_notify',
  summary: 'Asks to be told, once, when a message reaches the empty queue and nobody waits for it.',
  params: [queue, optionalStruct('event', signalEvent, 'How. Left out: withdraw the request.')],
});

export const queueCalls = [
  ...[mqOpen, mqClose, mqUnlink, mqSend, mqReceive, mqTimedsend, mqTimedreceive],
  ...[mqGetattr, mqSetattr, mqNotify],
];
