// Control messages: what travels beside the data of sendmsg and recvmsg. Each is a cmsghdr and a
// payload, padded so that the next one is aligned.
import type { Abi } from '../../abi/abi.js';
import { type Constant, constant, layout } from '../../abi/requirements.js';
import { checkLength, type Encoder } from '../../core/encoder.js';
import { quote, showList } from '../../core/text.js';
import { type Fields, INT, listOf, maybe } from '../../core/types.js';
import type { HandleValue } from '../../core/values.js';
import type { Pointer } from '../../core/words.js';
import type { Span } from '../../kinds/buffer-params.js';
import { intCell } from '../../kinds/descriptor-pair.js';
import { handle, int } from '../../kinds/scalars.js';
import {
  cell,
  elementsOf,
  member,
  type Readable,
  type Sized,
  struct,
  type StructIn,
  type Writable,
} from '../../kinds/structs.js';
import { timespec, timeval } from '../../kinds/time.js';
import { IN_H, SOCKET_H, socketCredentials } from './constants.js';
import { ipv4Host, ipv6Host } from './hosts.js';

const HEADER = layout('struct cmsghdr', SOCKET_H, ['cmsg_len', 'cmsg_level', 'cmsg_type']);
const PAYLOAD_OFFSET = constant('CMSG_PAYLOAD_OFFSET', SOCKET_H, 'CMSG_LEN(0)');
const ALIGNMENT = constant('CMSG_ALIGNMENT', SOCKET_H, 'CMSG_ALIGN(1)');

export const SOL_SOCKET = constant('SOL_SOCKET', SOCKET_H);
export const IPPROTO_IP = constant('IPPROTO_IP', IN_H);
export const IPPROTO_IPV6 = constant('IPPROTO_IPV6', IN_H);
const SCM_RIGHTS = constant('SCM_RIGHTS', SOCKET_H);
const SCM_CREDENTIALS = constant('SCM_CREDENTIALS', SOCKET_H);

const descriptorCell = cell('int', 'stddef.h', handle);

const packetInfo = struct({
  name: 'PacketInfo',
  description: 'Where an IPv4 datagram arrived.',
  cType: 'struct in_pktinfo',
  header: IN_H,
  members: {
    interfaceIndex: member('ipi_ifindex', int, 'The interface. Loopback is 1.'),
    host: member('ipi_addr', ipv4Host, 'The address that it was sent to.'),
  },
});

const packetInfo6 = struct({
  name: 'PacketInfo6',
  description: 'Where an IPv6 datagram arrived.',
  cType: 'struct in6_pktinfo',
  header: IN_H,
  members: {
    interfaceIndex: member('ipi6_ifindex', int, 'The interface. Loopback is 1.'),
    host: member('ipi6_addr', ipv6Host, 'The address that it was sent to.'),
  },
});

type Kind = readonly [
  level: Constant,
  type: Constant,
  payload: Readable<unknown> & Sized,
  description: string,
];

/** By their fields in recvmsg's result. SCM_RIGHTS, whose payload is a list, stands apart. */
const KINDS: Readonly<Record<string, Kind>> = {
  credentials: [SOL_SOCKET, SCM_CREDENTIALS, socketCredentials, 'With SO_PASSCRED: the sender.'],
  timestamp: [
    SOL_SOCKET,
    constant('SCM_TIMESTAMP', SOCKET_H),
    timeval,
    'With SO_TIMESTAMP: when it arrived.',
  ],
  timestampNs: [
    SOL_SOCKET,
    constant('SCM_TIMESTAMPNS', SOCKET_H),
    timespec,
    'With SO_TIMESTAMPNS: when it arrived.',
  ],
  ttl: [IPPROTO_IP, constant('IP_TTL', IN_H), intCell, 'With IP_RECVTTL: its time to live.'],
  hopLimit: [IPPROTO_IPV6, constant('IPV6_HOPLIMIT', IN_H), intCell, 'With IPV6_RECVHOPLIMIT.'],
  packetInfo: [IPPROTO_IP, constant('IP_PKTINFO', IN_H), packetInfo, 'With IP_PKTINFO.'],
  packetInfo6: [
    IPPROTO_IPV6,
    constant('IPV6_PKTINFO', IN_H),
    packetInfo6,
    'With IPV6_RECVPKTINFO.',
  ],
};

export const CONTROL_OUTPUTS: Fields = {
  fds: maybe(listOf(INT), 'The descriptors that came with it, now open in this process.'),
  ...Object.fromEntries(
    Object.entries(KINDS).map(([field, [, , { output }, description]]) => [
      field,
      maybe(output, description),
    ]),
  ),
};

export interface ControlInput {
  readonly fds: readonly HandleValue[] | undefined;
  readonly credentials: StructIn<typeof socketCredentials.members> | undefined;
}

function padded(length: number, abi: Abi): number {
  const alignment = Number(abi.value(ALIGNMENT));
  return Math.ceil(length / alignment) * alignment;
}

interface Outgoing {
  readonly space: number;
  write(at: Pointer): void;
}

function outgoing<In>(
  type: Constant,
  kind: Writable<In> & Sized,
  values: readonly In[],
  encoder: Encoder,
): Outgoing {
  const start = Number(encoder.abi.value(PAYLOAD_OFFSET));
  const size = encoder.abi.sizeOf(kind.layout);
  const length = start + size * values.length;
  return {
    space: padded(length, encoder.abi),
    write(at) {
      encoder.fill(HEADER, { cmsg_len: length, cmsg_level: SOL_SOCKET, cmsg_type: type }, at);
      values.forEach((each, index) => kind.write(each, at.plus(start + size * index), encoder));
    },
  };
}

export function encodeControl({ fds = [], credentials }: ControlInput, encoder: Encoder): Span {
  const messages = [
    ...(fds.length > 0 ? [outgoing(SCM_RIGHTS, descriptorCell, checkLength(fds), encoder)] : []),
    ...(credentials ? [outgoing(SCM_CREDENTIALS, socketCredentials, [credentials], encoder)] : []),
  ];
  const total = messages.reduce((sum, { space }) => sum + space, 0);
  if (total === 0) {
    return [0n, 0n];
  }

  const start = encoder.allocate(total);
  let at = start;
  for (const message of messages) {
    message.write(at);
    at = at.plus(message.space);
  }
  return [start, BigInt(total)];
}

interface Message {
  /** Its level and type, in the trace's words. */
  readonly kind: string;
  readonly payload: string;
  readonly fields: object;
}

function interpret(level: bigint, type: bigint, payload: Buffer, abi: Abi): Message {
  const is = (ownLevel: Constant, ownType: Constant): boolean =>
    abi.value(ownLevel) === level && abi.value(ownType) === type;

  if (is(SOL_SOCKET, SCM_RIGHTS)) {
    const cells = elementsOf(payload, abi.sizeOf(intCell.layout));
    const fds = cells.map((each) => intCell.read(each, abi));
    return {
      kind: `cmsg_level=${SOL_SOCKET.name}, cmsg_type=${SCM_RIGHTS.name}`,
      payload: showList(fds, String),
      fields: { fds },
    };
  }
  for (const [field, [ownLevel, ownType, codec]] of Object.entries(KINDS)) {
    if (is(ownLevel, ownType) && payload.length >= abi.sizeOf(codec.layout)) {
      return {
        kind: `cmsg_level=${ownLevel.name}, cmsg_type=${ownType.name}`,
        payload: codec.format(payload, abi),
        fields: { [field]: codec.read(payload, abi) },
      };
    }
  }
  return { kind: `cmsg_level=${level}, cmsg_type=${type}`, payload: quote(payload), fields: {} };
}

function messagesIn(bytes: Buffer, abi: Abi): Message[] {
  const start = Number(abi.value(PAYLOAD_OFFSET));
  const messages = [];

  for (let rest = bytes; rest.length >= start;) {
    const field = (name: string): bigint => abi.read(rest, HEADER, name);
    const length = Number(field('cmsg_len'));
    if (length < start || length > rest.length) {
      break;
    }
    const payload = rest.subarray(start, length);
    messages.push(interpret(field('cmsg_level'), field('cmsg_type'), payload, abi));
    rest = rest.subarray(padded(length, abi));
  }
  return messages;
}

/** The values of CONTROL_OUTPUTS. */
export function decodeControl(bytes: Buffer, abi: Abi): object {
  return messagesIn(bytes, abi).reduce<object>((all, { fields }) => ({ ...all, ...fields }), {
    fds: [],
  });
}

export function formatControl(bytes: Buffer, abi: Abi): string {
  return showList(messagesIn(bytes, abi), ({ kind, payload }) => `{${kind}, cmsg_data=${payload}}`);
}
