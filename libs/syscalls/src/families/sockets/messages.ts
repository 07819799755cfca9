// sendmsg and recvmsg, whose address, data and control messages all hang from one msghdr.
import { badInput } from '#errors';
import type { Abi } from '../../abi/abi.js';
import { layout } from '../../abi/requirements.js';
import { type Capture, fixedBytes } from '../../core/capture.js';
import { defineCall } from '../../core/definition.js';
import type { Encoder } from '../../core/encoder.js';
import type { Param, Shown } from '../../core/param.js';
import { showAddress, showList } from '../../core/text.js';
import { HANDLE, listOf, maybe } from '../../core/types.js';
import { type BytesValue, type LongValue, parseLong } from '../../core/values.js';
import type { Memory, View } from '../../core/view.js';
import type { Pointer, Word } from '../../core/words.js';
import {
  encodeSpan,
  encodeVector,
  iovecSize,
  showVector,
  type Span,
  spansAt,
  vectorData,
} from '../../kinds/buffer-params.js';
import { plainInt } from '../../kinds/kernel-params.js';
import { int } from '../../kinds/scalars.js';
import { optionalStruct, reserve } from '../../kinds/struct-params.js';
import { timespec } from '../../kinds/time.js';
import { value } from '../../kinds/value-params.js';
import { decodeAddress, type SocketAddress, type SocketAddressInput } from './addresses.js';
import { messageFlags, SOCKET_H, socketCredentials } from './constants.js';
import {
  CONTROL_OUTPUTS,
  type ControlInput,
  decodeControl,
  encodeControl,
  formatControl,
} from './control.js';
import { ADDRESS_STORAGE, fileSubject, REACH, showSocketAddress, socketFd } from './params.js';
import { destination, incoming, options, outgoing, sender } from './transfer.js';

const FIELDS = [
  'msg_name',
  'msg_namelen',
  'msg_iov',
  'msg_iovlen',
  'msg_control',
  'msg_controllen',
  'msg_flags',
] as const;
const MSGHDR = layout('struct msghdr', SOCKET_H, FIELDS);

/** Room for the most descriptors that one message can carry, and for everything else beside. */
const USUAL_CONTROL_BYTES = 2048;
const MAX_CONTROL_BYTES = 65_536;

const TRACED_BUFFERS = 4;

type Header = Readonly<Record<(typeof FIELDS)[number], bigint>>;

function encodeHeader(
  [msg_name = 0n, msg_namelen = 0n]: readonly Word[],
  data: Span,
  [msg_control, msg_controllen]: Span,
  encoder: Encoder,
): Pointer {
  const vector = { msg_iov: encodeVector([data], encoder), msg_iovlen: 1 };
  return encoder.fill(MSGHDR, { msg_name, msg_namelen, ...vector, msg_control, msg_controllen });
}

function headerAt(at: bigint, memory: Memory, { abi }: View): Header | undefined {
  const bytes = memory.read(at, abi.sizeOf(MSGHDR));
  const entries = bytes && FIELDS.map((field) => [field, abi.read(bytes, MSGHDR, field)]);
  return entries && (Object.fromEntries(entries) as Header);
}

/** A tracer cannot see how long the parts are, so it copies a likely length of each. */
function messageCaptures(when: Capture['when'], abi: Abi): Capture[] {
  const part = (field: keyof Header, most: number): Capture => ({
    when,
    from: { parent: 0, offset: abi.place(MSGHDR, field).offset, stride: 0 },
    most,
  });
  return [
    fixedBytes(when, abi.sizeOf(MSGHDR)),
    part('msg_iov', TRACED_BUFFERS * iovecSize(abi)),
    vectorData(when, 1, abi),
    part('msg_name', abi.sizeOf(ADDRESS_STORAGE)),
    part('msg_control', USUAL_CONTROL_BYTES),
  ];
}

function showHeader(header: Header, data: 'given' | 'received', view: View): string {
  const memory = data === 'given' ? view.before : view.after;
  const { msg_name, msg_namelen, msg_control, msg_controllen, msg_flags } = header;
  const name = msg_namelen === 0n ? 'NULL' : showSocketAddress(msg_name, msg_namelen, memory, view);
  const control = memory.read(msg_control, msg_controllen);
  const parts = [
    `msg_name=${name}`,
    `msg_iov=${showVector(header.msg_iov, header.msg_iovlen, data, view)}`,
    ...(control?.length ? [`msg_control=${formatControl(control, view.abi)}`] : []),
    `msg_flags=${messageFlags.format(msg_flags, view.abi)}`,
  ];
  return `{${parts.join(', ')}}`;
}

interface Outgoing extends ControlInput {
  readonly data: BytesValue;
  readonly address: SocketAddressInput | undefined;
}

const outgoingMessage: Param<Outgoing> = {
  name: 'message',
  inputs: {
    ...outgoing.inputs,
    fds: maybe(listOf(HANDLE), 'Descriptors to pass over a Unix socket, as SCM_RIGHTS.'),
    credentials: maybe(
      socketCredentials.input,
      "Who to send as, as SCM_CREDENTIALS. The kernel checks them against the process's own.",
    ),
    ...destination.inputs,
  },
  encode: (args, encoder) => [
    encodeHeader(
      destination.encode(args, encoder),
      encodeSpan(args.data, encoder),
      encodeControl(args, encoder),
      encoder,
    ),
  ],
  role: { kind: 'message', argument: 0 },
  captures: (abi) => messageCaptures('entry', abi),
  show([at = 0n], view) {
    const header = headerAt(at, view.before, view);
    return header ? showHeader(header, 'given', view) : showAddress(at);
  },
  subject([at = 0n], view) {
    const header = headerAt(at, view.before, view);
    return header && fileSubject([header.msg_name, header.msg_namelen], view, REACH);
  },
};

/** The address that a call was given, if it is one of those that take an address. */
export function addressGivenTo(call: string, view: View): SocketAddress | undefined {
  const header =
    call === 'sendmsg' ? headerAt(view.register('message'), view.before, view) : undefined;
  const direct = ['bind', 'connect', 'sendto'].includes(call) ? view.registers('address') : [];
  const [at = 0n, length = 0n] = header ? [header.msg_name, header.msg_namelen] : direct;
  return decodeAddress(view.before.read(at, length), view.abi);
}

interface Incoming {
  readonly count: LongValue;
  readonly controlLength: number;
  readonly flags: readonly string[] | undefined;
}

function roomForControl(size: number, encoder: Encoder): Span {
  if (size < 0 || size > MAX_CONTROL_BYTES) {
    throw badInput(`controlLength is from 0 to ${MAX_CONTROL_BYTES}, so not ${size}.`);
  }
  return [size === 0 ? 0n : encoder.bringBack(encoder.allocate(size), size), BigInt(size)];
}

/** The header as a successful recvmsg left it. */
function arrived(at: bigint, view: View): Header | undefined {
  const given = headerAt(at, view.before, view);
  const left = view.ret === undefined ? undefined : headerAt(at, view.after, view);
  if (!given || !left) {
    return undefined;
  }
  // The kernel changes only these. The pointers that come back are not addresses in a View.
  const { msg_namelen, msg_controllen, msg_flags } = left;
  return { ...given, msg_namelen, msg_controllen, msg_flags };
}

function bufferOf({ msg_iov, msg_iovlen }: Header, view: View): [bigint, bigint] {
  return spansAt(msg_iov, msg_iovlen, view)[0] ?? [0n, 0n];
}

const incomingMessage: Param<Incoming> = {
  name: 'message',
  inputs: {
    ...incoming.inputs,
    ...value(
      'controlLength',
      int,
      'The room for control messages, in bytes. Descriptors that do not fit are closed.',
      USUAL_CONTROL_BYTES,
    ).inputs,
  },
  outputs: {
    ...incoming.outputs,
    ...sender.outputs,
    ...CONTROL_OUTPUTS,
    flags: maybe(messageFlags.output, 'What the kernel says of the message, such as MSG_TRUNC.'),
  },
  encode(args, encoder) {
    const [buffer = 0n] = incoming.encode(args, encoder);
    const header = encodeHeader(
      [reserve({ layout: ADDRESS_STORAGE }, encoder), BigInt(encoder.abi.sizeOf(ADDRESS_STORAGE))],
      [buffer, parseLong(args.count)],
      roomForControl(args.controlLength, encoder),
      encoder,
    );
    return [encoder.bringBack(header, encoder.abi.sizeOf(MSGHDR))];
  },
  role: { kind: 'message', argument: 0 },
  captures: (abi) => [...messageCaptures('success', abi), fixedBytes('entry', abi.sizeOf(MSGHDR))],
  show([at = 0n], view) {
    const header = arrived(at, view);
    return header ? showHeader(header, 'received', view) : showAddress(at);
  },
  read([at = 0n], view) {
    const { after, abi } = view;
    const header = arrived(at, view);
    if (!header) {
      return undefined;
    }
    const control = after.read(header.msg_control, header.msg_controllen);
    return {
      ...incoming.read?.(bufferOf(header, view), view),
      ...decodeControl(control ?? Buffer.alloc(0), abi),
      address: decodeAddress(after.read(header.msg_name, header.msg_namelen), abi),
      flags: messageFlags.decode(header.msg_flags, abi),
    };
  },
};

/** sendmmsg and recvmmsg take an array whose elements start with a msghdr. The first is shown. */
function severalMessages(message: Shown): Shown[] {
  const first: Shown = {
    name: message.name,
    captures: (abi) => message.captures?.(abi) ?? [],
    show(registers, view) {
      const header = message.show(registers, view) ?? '';
      const count = int.decode(view.register('count'), view.abi);
      return header.startsWith('{')
        ? showList([header], (each) => `{msg_hdr=${each}}`, count)
        : header;
    },
  };
  return [socketFd, first, plainInt('count'), options];
}

const sendmsg = defineCall({
  name: 'sendmsg',
  summary: 'Like sendto, and can pass descriptors and credentials along with the data.',
  params: [socketFd, outgoingMessage, options],
  kernelForms: () => ({ sendmmsg: severalMessages(outgoingMessage) }),
});

const recvmsg = defineCall({
  name: 'recvmsg',
  summary:
    'Like recvfrom, and takes what came along with the data. `as` also binds the descriptors received, as NAME.0, NAME.1 and so on.',
  params: [socketFd, incomingMessage, options],
  result: 'RecvmsgResult',
  bindsEach: 'fds',
  kernelForms: () => ({
    recvmmsg: [
      ...severalMessages(incomingMessage),
      optionalStruct('timeout', timespec, 'How long to wait.'),
    ],
  }),
});

export const messageCalls = [sendmsg, recvmsg];
