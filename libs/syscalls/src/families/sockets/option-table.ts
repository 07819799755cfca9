// Every socket option, with its level and the field that holds its value.
import { type Constant, constant } from '../../abi/requirements.js';
import { IN_H, SOCKET_H, socketProtocol, TCP_H } from './constants.js';
import { IPPROTO_IP, IPPROTO_IPV6, SOL_SOCKET } from './control.js';
import type { OptionField } from './option-values.js';

export interface SocketOption {
  readonly level: Constant;
  readonly number: Constant;
  readonly field: OptionField;
  readonly description: string;
}

function atLevel(
  level: Constant,
  header: string,
  options: Readonly<Record<string, readonly [field: OptionField, description: string]>>,
): SocketOption[] {
  return Object.entries(options).map(([name, [field, description]]) => ({
    level,
    number: constant(name, header),
    field,
    description,
  }));
}

export const SOCKET_OPTIONS: readonly SocketOption[] = [
  ...atLevel(SOL_SOCKET, SOCKET_H, {
    SO_ACCEPTCONN: ['enabled', 'Whether it is listening. Read only.'],
    SO_BINDTODEVICE: ['name', 'The one interface that it uses.'],
    SO_BROADCAST: ['enabled', 'It may send to a broadcast address.'],
    SO_DEBUG: ['enabled', 'Turning it on takes a privilege that a sandbox lacks.'],
    SO_DOMAIN: ['domain', 'What it was made with. Read only.'],
    SO_DONTROUTE: ['enabled', 'As MSG_DONTROUTE on every send.'],
    SO_ERROR: ['error', 'The pending error, which reading clears. Read only.'],
    SO_KEEPALIVE: ['enabled', 'Probe a connection that is idle.'],
    SO_LINGER: ['linger', 'What close does with unsent data.'],
    SO_MARK: ['value', 'A tag for routing. Setting it takes a privilege that a sandbox lacks.'],
    SO_OOBINLINE: ['enabled', 'Urgent data stays in the stream.'],
    SO_PASSCRED: ['enabled', "recvmsg gives the sender's credentials."],
    SO_PEEK_OFF: ['value', 'Where the next MSG_PEEK starts. -1 is always the front.'],
    SO_PEERCRED: ['credentials', 'Who the peer was when it connected or listened. Read only.'],
    SO_PRIORITY: ['value', 'The priority of its packets.'],
    SO_PROTOCOL: ['protocol', 'What it speaks. Read only.'],
    SO_RCVBUF: ['value', 'The bytes of its receive buffer. Linux doubles what is set.'],
    SO_RCVLOWAT: ['value', 'The fewest bytes that a receive waits for.'],
    SO_RCVTIMEO: ['timeout', 'How long a receive or accept waits before EAGAIN.'],
    SO_REUSEADDR: ['enabled', 'bind may take a port that old connections still have.'],
    SO_REUSEPORT: ['enabled', "Several of one user's sockets may share an address."],
    SO_SNDBUF: ['value', 'The bytes of its send buffer. Linux doubles what is set.'],
    SO_SNDLOWAT: ['value', 'Always 1. Read only.'],
    SO_SNDTIMEO: ['timeout', 'How long a send or connect waits.'],
    SO_TIMESTAMP: ['enabled', 'recvmsg gives the time of arrival.'],
    SO_TIMESTAMPNS: ['enabled', 'The same, to the nanosecond.'],
    SO_TYPE: ['type', 'What it was made with. Read only.'],
    SO_ZEROCOPY: ['enabled', 'Allow MSG_ZEROCOPY.'],
  }),
  ...atLevel(socketProtocol.constants.IPPROTO_TCP, TCP_H, {
    TCP_CONGESTION: ['name', 'The algorithm that paces it.'],
    TCP_CORK: ['enabled', 'Hold back segments that are not full.'],
    TCP_DEFER_ACCEPT: ['value', 'The seconds for which accept holds out for data.'],
    TCP_FASTOPEN: ['value', 'How many connections that open with data may queue.'],
    TCP_INFO: ['tcpInfo', 'Its state and measurements. Read only.'],
    TCP_KEEPCNT: ['value', 'How many probes may go unanswered.'],
    TCP_KEEPIDLE: ['value', 'The idle seconds before the first probe.'],
    TCP_KEEPINTVL: ['value', 'The seconds between probes.'],
    TCP_LINGER2: ['value', 'The seconds that a closed socket stays in FIN_WAIT2.'],
    TCP_MAXSEG: ['value', 'The bytes of the largest segment.'],
    TCP_NODELAY: ['enabled', 'Send small segments at once.'],
    TCP_NOTSENT_LOWAT: ['value', 'It is writable only with fewer unsent bytes than this.'],
    TCP_QUICKACK: ['enabled', 'Acknowledge at once, for now.'],
    TCP_SYNCNT: ['value', 'How often connect tries again.'],
    TCP_USER_TIMEOUT: ['value', 'The milliseconds for which data may go unacknowledged.'],
    TCP_WINDOW_CLAMP: ['value', 'The largest window that it offers.'],
  }),
  ...atLevel(socketProtocol.constants.IPPROTO_UDP, 'netinet/udp.h', {
    UDP_CORK: ['enabled', 'Gather what is sent into one datagram.'],
  }),
  ...atLevel(IPPROTO_IP, IN_H, {
    IP_ADD_MEMBERSHIP: ['membership', 'Join a multicast group. Set only.'],
    IP_BIND_ADDRESS_NO_PORT: ['enabled', 'With port 0, bind leaves the choice to connect.'],
    IP_DROP_MEMBERSHIP: ['membership', 'Leave a multicast group. Set only.'],
    IP_FREEBIND: ['enabled', 'bind may take an address that no interface has.'],
    IP_MTU: ['value', 'The largest packet on the path to its peer. Read only.'],
    IP_MULTICAST_LOOP: ['enabled', 'Its multicasts reach this machine too.'],
    IP_MULTICAST_TTL: ['value', 'The time to live of its multicasts.'],
    IP_PKTINFO: ['enabled', 'recvmsg gives where a datagram arrived.'],
    IP_RECVTTL: ['enabled', "recvmsg gives a datagram's time to live."],
    IP_TOS: ['value', 'The type of service of its packets.'],
    IP_TTL: ['value', 'The time to live of its packets.'],
  }),
  ...atLevel(IPPROTO_IPV6, IN_H, {
    IPV6_JOIN_GROUP: ['membership6', 'Join a multicast group. Set only.'],
    IPV6_LEAVE_GROUP: ['membership6', 'Leave a multicast group. Set only.'],
    IPV6_MTU: ['value', 'The largest packet on the path to its peer.'],
    IPV6_MULTICAST_HOPS: ['value', 'The hop limit of its multicasts.'],
    IPV6_MULTICAST_IF: ['value', 'The interface of its multicasts.'],
    IPV6_MULTICAST_LOOP: ['enabled', 'Its multicasts reach this machine too.'],
    IPV6_RECVHOPLIMIT: ['enabled', "recvmsg gives a datagram's hop limit."],
    IPV6_RECVPKTINFO: ['enabled', 'recvmsg gives where a datagram arrived.'],
    IPV6_TCLASS: ['value', 'The traffic class of its packets.'],
    IPV6_UNICAST_HOPS: ['value', 'The hop limit of its packets.'],
    IPV6_V6ONLY: ['enabled', 'It does not also take IPv4.'],
  }),
];
