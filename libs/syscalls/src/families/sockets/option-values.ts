// The forms that a socket option's value takes. Each has a field of its own in the API.
import type { Abi } from '../../abi/abi.js';
import { constant } from '../../abi/requirements.js';
import type { Encoder } from '../../core/encoder.js';
import { STRING, type Type } from '../../core/types.js';
import { stringBytesOf } from '../../core/values.js';
import type { Span } from '../../kinds/buffer-params.js';
import { intCell } from '../../kinds/descriptor-pair.js';
import { boolean, int, type Scalar, unsignedInt } from '../../kinds/scalars.js';
import { cell, characters, type Codec, member, place, struct } from '../../kinds/structs.js';
import { timeval } from '../../kinds/time.js';
import {
  IN_H,
  SOCKET_H,
  socketCredentials,
  socketDomain,
  socketProtocol,
  socketState,
  socketType,
  TCP_H,
} from './constants.js';
import { ipv4Host, ipv6Host } from './hosts.js';

/** The kernel allows the name of a congestion algorithm as many bytes as an interface's. */
const NAME_BYTES = constant('IFNAMSIZ', 'net/if.h');

export interface OptionValue {
  readonly description: string;
  /** Left out where it can only be read. */
  readonly input?: Type | undefined;
  /** Left out where it can only be set. */
  readonly output?: Type | undefined;
  size(abi: Abi): number;
  encode(given: unknown, encoder: Encoder): Span;
  /** These two give undefined for too few bytes. */
  read(bytes: Buffer, abi: Abi): unknown;
  format(bytes: Buffer, abi: Abi): string | undefined;
}

function fixed<In>(
  codec: Codec<In, unknown>,
  description: string,
  only?: 'in' | 'out',
): OptionValue {
  const size = (abi: Abi): number => abi.sizeOf(codec.layout);
  return {
    description,
    input: only === 'out' ? undefined : codec.input,
    output: only === 'in' ? undefined : codec.output,
    size,
    encode: (given, encoder) => [place(codec, [given as In], encoder), BigInt(size(encoder.abi))],
    read: (bytes, abi) => (bytes.length < size(abi) ? undefined : codec.read(bytes, abi)),
    format: (bytes, abi) => (bytes.length < size(abi) ? undefined : codec.format(bytes, abi)),
  };
}

function reportedInt<In>(kind: Scalar<In, unknown>, description: string): OptionValue {
  return fixed(cell('int', 'stddef.h', kind), description, 'out');
}

const errno: Scalar<number, string | null> = {
  ...int,
  output: { ref: 'Errno' },
  decode: (raw, abi) => abi.errnoName(Number(raw)) ?? null,
  format: (raw, abi) => abi.errnoName(Number(raw)) ?? String(raw),
};

const linger = struct({
  name: 'Linger',
  description: 'Whether close waits for unsent data.',
  cType: 'struct linger',
  header: SOCKET_H,
  members: {
    enabled: member('l_onoff', boolean, 'Whether it does.', { default: true }),
    seconds: member('l_linger', int, 'For how long. With 0, close resets the connection.'),
  },
});

const membership = struct({
  name: 'Membership',
  description: 'An IPv4 multicast group.',
  cType: 'struct ip_mreqn',
  header: IN_H,
  members: {
    group: member('imr_multiaddr', ipv4Host, 'Its address.'),
    interfaceIndex: member('imr_ifindex', int, 'The interface. Loopback is 1.', { default: 1 }),
  },
});

const membership6 = struct({
  name: 'Membership6',
  description: 'An IPv6 multicast group.',
  cType: 'struct ipv6_mreq',
  header: IN_H,
  members: {
    group: member('ipv6mr_multiaddr', ipv6Host, 'Its address.'),
    interfaceIndex: member('ipv6mr_interface', int, 'The interface. Loopback is 1.', {
      default: 1,
    }),
  },
});

const quiet = { quiet: true };

const tcpInfo = struct({
  name: 'TcpInfo',
  description: 'How a TCP connection is doing.',
  cType: 'struct tcp_info',
  header: TCP_H,
  members: {
    state: member('tcpi_state', socketState, 'Its state.', { nullable: true }),
    rttUs: member('tcpi_rtt', unsignedInt, 'The smoothed round-trip time.'),
    rttVarianceUs: member('tcpi_rttvar', unsignedInt, 'How much that varies.', quiet),
    retransmitTimeoutUs: member('tcpi_rto', unsignedInt, 'When it would send again.', quiet),
    sendMss: member('tcpi_snd_mss', unsignedInt, 'The largest segment that it sends.', quiet),
    receiveMss: member('tcpi_rcv_mss', unsignedInt, "Its guess at the peer's.", quiet),
    pathMtu: member('tcpi_pmtu', unsignedInt, 'The largest packet on the path.', quiet),
    congestionWindow: member('tcpi_snd_cwnd', unsignedInt, 'In segments.', quiet),
    slowStartThreshold: member('tcpi_snd_ssthresh', unsignedInt, 'In segments.', quiet),
    unacknowledged: member('tcpi_unacked', unsignedInt, 'Segments in flight.', quiet),
    retransmits: member('tcpi_total_retrans', unsignedInt, 'Segments sent again.', quiet),
  },
});

const name: OptionValue = {
  description: 'For SO_BINDTODEVICE and TCP_CONGESTION.',
  input: STRING,
  output: STRING,
  size: (abi) => Number(abi.value(NAME_BYTES)),
  encode(given, encoder) {
    const bytes = stringBytesOf(given as string);
    return [encoder.copy(bytes, 1), BigInt(bytes.length)];
  },
  read: (bytes, abi) => characters.read(bytes, abi),
  format: (bytes, abi) => characters.format(bytes, abi),
};

export const OPTION_VALUES = {
  value: fixed(intCell, 'The value as a plain int.'),
  enabled: fixed(cell('int', 'stddef.h', boolean), 'For an option that is on or off.'),
  linger: fixed(linger, 'For SO_LINGER.'),
  timeout: fixed(timeval, 'For SO_RCVTIMEO and SO_SNDTIMEO. Zero is for ever.'),
  name,
  membership: fixed(membership, 'For IP_ADD_MEMBERSHIP and IP_DROP_MEMBERSHIP.', 'in'),
  membership6: fixed(membership6, 'For IPV6_JOIN_GROUP and IPV6_LEAVE_GROUP.', 'in'),
  error: reportedInt(errno, 'From SO_ERROR. Null if there was none.'),
  domain: reportedInt(socketDomain, 'From SO_DOMAIN.'),
  type: reportedInt(socketType, 'From SO_TYPE.'),
  protocol: reportedInt(socketProtocol, 'From SO_PROTOCOL.'),
  credentials: fixed(socketCredentials, 'From SO_PEERCRED.', 'out'),
  tcpInfo: fixed(tcpInfo, 'From TCP_INFO.', 'out'),
};

export type OptionField = keyof typeof OPTION_VALUES;
