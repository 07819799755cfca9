import type { Abi } from '../../abi/abi.js';
import { layout } from '../../abi/requirements.js';
import { type Capture, DATA_BYTES, fixedBytes } from '../../core/capture.js';
import { defineCall } from '../../core/definition.js';
import type { Param } from '../../core/param.js';
import { quote, showAddress } from '../../core/text.js';
import { always, BYTES, DATA, LONG, maybe } from '../../core/types.js';
import { bytesOf, type BytesValue, Data, type LongValue, parseLong } from '../../core/values.js';
import type { Memory, View } from '../../core/view.js';
import { roomFor } from '../../kinds/buffer-params.js';
import { commandParam } from '../../kinds/command-param.js';
import { enumeration } from '../../kinds/enums.js';
import { handle, int, long } from '../../kinds/scalars.js';
import { outStruct } from '../../kinds/struct-params.js';
import { member, struct } from '../../kinds/structs.js';
import { type Arg, flags, value } from '../../kinds/value-params.js';
import {
  BY_INDEX,
  BY_INDEX_UNCHECKED,
  COMMON_COMMANDS,
  COMMON_CONSTANTS,
  flagsAndMode,
  ipcFlags,
  ipcPermissions,
  key,
  REPORTED,
  statusForms,
} from './objects.js';

const MESSAGE = layout('struct msgbuf', 'sys/msg.h', ['mtype', 'mtext']);

const messageFlags = ipcFlags.preferring('MSG_NOERROR', 'MSG_EXCEPT', 'MSG_COPY');
const queueId = value('id', handle, 'The queue, from msgget.');

interface Message {
  readonly type: bigint;
  readonly data: Data;
}

function messageAt(address: bigint, size: bigint, memory: Memory, view: View): Message | undefined {
  const { offset } = view.abi.place(MESSAGE, 'mtext');
  const header = memory.read(address, offset);
  const text = memory.upTo(address + BigInt(offset), size);
  return header && text && { type: view.abi.read(header, MESSAGE, 'mtype'), data: new Data(text) };
}

function messageStart(when: Capture['when']): (abi: Abi) => Capture[] {
  return (abi) => [fixedBytes(when, abi.place(MESSAGE, 'mtext').offset + DATA_BYTES)];
}

function showMessage(message: Message | undefined, address: bigint): string {
  return message
    ? `{mtype=${message.type}, mtext=${quote(message.data.bytes)}}`
    : showAddress(address);
}

const outgoing: Param<Arg<'type', LongValue> & Arg<'data', BytesValue>> = {
  name: 'data',
  inputs: {
    type: always(LONG, 'A number above 0, by which a receiver may choose.'),
    data: always(BYTES, 'The text of the message.'),
  },
  encode({ type, data }, encoder) {
    const text = bytesOf(data);
    const header = encoder.allocate(encoder.abi.place(MESSAGE, 'mtext').offset);
    // The header is a whole word, so the text lands right after it.
    encoder.copy(text);
    return [encoder.fill(MESSAGE, { mtype: parseLong(type) }, header), BigInt(text.length)];
  },
  width: 2,
  captures: messageStart('entry'),
  show: ([address = 0n, size = 0n], view) =>
    `${showMessage(messageAt(address, size, view.before, view), address)}, ${size}`,
};

function receivedAt(address: bigint, view: View): Message | undefined {
  return view.ret === undefined ? undefined : messageAt(address, view.ret, view.after, view);
}

const incoming: Param<Arg<'count', LongValue>> = {
  name: 'count',
  inputs: { count: always(LONG, 'The most bytes of text to take.') },
  outputs: {
    type: maybe(LONG, 'The type of the message that was taken.'),
    data: maybe(DATA, 'Its text.'),
  },
  encode(args, encoder) {
    // Side by side: all of the header comes back, and as much text as the call returns.
    const count = parseLong(args.count);
    const header = encoder.receive(encoder.abi.place(MESSAGE, 'mtext').offset, 0);
    encoder.receive(roomFor(count));
    return [header, count];
  },
  width: 2,
  captures: messageStart('success'),
  show: ([address = 0n, count = 0n], view) =>
    `${showMessage(receivedAt(address, view), address)}, ${count}`,
  read: ([address = 0n], view) => receivedAt(address, view),
};

const msgget = defineCall({
  name: 'msgget',
  summary: 'Finds or makes a System V message queue. Returns its id.',
  params: [key, flagsAndMode(ipcFlags)],
});

const msgsnd = defineCall({
  name: 'msgsnd',
  summary: 'Adds a message to a queue, waiting while it is full.',
  params: [queueId, outgoing, flags(messageFlags, 'IPC_NOWAIT: fail with EAGAIN if it is full.')],
});

const msgrcv = defineCall({
  name: 'msgrcv',
  summary: 'Takes a message from a queue, waiting for one. Returns the length of its text.',
  params: [
    queueId,
    incoming,
    value(
      'type',
      long,
      '0 takes the oldest message, N the oldest of type N, and -N the lowest type up to N.',
      0,
    ),
    flags(messageFlags, 'IPC_NOWAIT, MSG_NOERROR, MSG_EXCEPT or MSG_COPY.'),
  ],
  result: 'MsgrcvResult',
});

const queueStatus = struct({
  name: 'MessageQueueStatus',
  description: 'The state of a System V message queue. Times are seconds since 1970, or 0.',
  cType: 'struct msqid_ds',
  header: 'sys/msg.h',
  members: {
    permissions: member('msg_perm', ipcPermissions, 'Its owner and mode.'),
    maxBytes: member('msg_qbytes', long, 'The most text that it may hold.'),
    messages: member('msg_qnum', long, 'How many messages it holds.', REPORTED),
    bytes: member('__msg_cbytes', long, 'How much text it holds.', REPORTED),
    lastSendPid: member('msg_lspid', int, 'Who last sent.', REPORTED),
    lastReceivePid: member('msg_lrpid', int, 'Who last received.', REPORTED),
    sendTime: member('msg_stime', long, 'Of the last msgsnd.', REPORTED),
    receiveTime: member('msg_rtime', long, 'Of the last msgrcv.', REPORTED),
    changeTime: member('msg_ctime', long, 'Of its making, or the last IPC_SET.', REPORTED),
  },
});

const queueLimits = struct({
  name: 'MessageQueueLimits',
  description: "The kernel's limits on System V message queues.",
  cType: 'struct msginfo',
  header: 'sys/msg.h',
  members: {
    maxQueues: member('msgmni', int, 'How many there may be.'),
    maxMessageBytes: member('msgmax', int, 'The longest text of one message.'),
    maxQueueBytes: member('msgmnb', int, 'The most text that a new queue holds.'),
  },
});

const queueUsage = struct({
  name: 'MessageQueueUsage',
  description: "The sandbox's System V message queues, taken together.",
  cType: 'struct msginfo',
  header: 'sys/msg.h',
  members: {
    queues: member('msgpool', int, 'How many there are.'),
    messages: member('msgmap', int, 'The messages in them.'),
    bytes: member('msgtql', int, 'The text in them.'),
  },
});

const command = enumeration({
  name: 'MsgctlCommand',
  description: 'What msgctl does with a queue.',
  header: 'sys/msg.h',
  values: {
    ...COMMON_COMMANDS,
    MSG_INFO: 'Get the `usage` of all queues. Returns the highest index in use.',
    MSG_STAT: BY_INDEX,
    MSG_STAT_ANY: BY_INDEX_UNCHECKED,
  },
  constants: COMMON_CONSTANTS,
});

const status = statusForms(queueStatus);

const msgctl = defineCall({
  name: 'msgctl',
  summary: 'Examines, changes or removes a message queue. Removal wakes its waiters with EIDRM.',
  params: [
    queueId,
    value('cmd', command, 'What to do.'),
    commandParam({
      name: 'buffer',
      selector: 'cmd',
      commands: command,
      forms: {
        IPC_STAT: status.get,
        IPC_SET: status.set,
        IPC_INFO: [outStruct('limits', queueLimits, 'From IPC_INFO.')],
        MSG_INFO: [outStruct('usage', queueUsage, 'From MSG_INFO.')],
        MSG_STAT: status.get,
        MSG_STAT_ANY: status.get,
      },
    }),
  ],
  result: 'MsgctlResult',
});

export const queueCalls = [msgget, msgsnd, msgrcv, msgctl];
