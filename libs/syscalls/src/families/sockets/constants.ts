import { constant } from '../../abi/requirements.js';
import { enumeration, flagSet } from '../../kinds/enums.js';
import { handle, unsignedInt } from '../../kinds/scalars.js';
import { member, struct } from '../../kinds/structs.js';

export const SOCKET_H = 'sys/socket.h';
export const IN_H = 'netinet/in.h';
export const TCP_H = 'netinet/tcp.h';

export const socketDomain = enumeration({
  name: 'SocketDomain',
  description: 'What kind of address a socket has.',
  header: SOCKET_H,
  values: {
    AF_UNIX: 'A path, or an abstract name.',
    AF_INET: 'An IPv4 address and a port.',
    AF_INET6: 'An IPv6 address and a port.',
    AF_NETLINK: "The kernel's list of interfaces and routes, with protocol 0 alone.",
    AF_UNSPEC: 'None. No socket can be made in it.',
  },
});

export const socketType = enumeration({
  name: 'SocketType',
  description: 'How a socket carries data.',
  header: SOCKET_H,
  values: {
    SOCK_STREAM: 'A connection that carries bytes in order. Over IP, TCP.',
    SOCK_DGRAM: 'Separate messages, with no connection. Over IP, UDP.',
    SOCK_SEQPACKET: 'A connection that carries separate messages in order.',
    SOCK_RAW: 'Whole IP packets, which takes a privilege that a sandbox lacks.',
    SOCK_RDM: 'Reliable messages in any order, which no domain here has.',
  },
});

export const socketFlags = flagSet({
  name: 'SocketFlag',
  description: "Options for a new socket's descriptor.",
  header: SOCKET_H,
  values: {
    SOCK_NONBLOCK: 'Fail with EAGAIN instead of waiting.',
    SOCK_CLOEXEC: 'Close the descriptor at exec.',
  },
});

export const socketProtocol = enumeration({
  name: 'SocketProtocol',
  description: 'The protocol that a socket speaks.',
  header: IN_H,
  values: {
    IPPROTO_IP: '0: the usual one for the domain and type.',
    IPPROTO_ICMP: '',
    IPPROTO_TCP: '',
    IPPROTO_UDP: '',
    IPPROTO_ICMPV6: '',
    IPPROTO_SCTP: '',
    IPPROTO_UDPLITE: '',
    IPPROTO_RAW: '',
    IPPROTO_MPTCP: '',
  },
});

const STATES = {
  ESTABLISHED: 'Connected.',
  SYN_SENT: 'It has asked for a connection.',
  SYN_RECV: 'It has been asked for one, and has answered.',
  FIN_WAIT1: 'It has stopped sending.',
  FIN_WAIT2: 'It has stopped sending, and the peer knows.',
  TIME_WAIT: 'Both ends have closed. This one closed first, and keeps its port for a while.',
  CLOSE: 'Neither connected nor listening.',
  CLOSE_WAIT: 'The peer has stopped sending.',
  LAST_ACK: 'It has stopped sending, after the peer did.',
  LISTEN: 'It takes connections.',
  CLOSING: 'Both ends stopped sending at once.',
};

export const socketState = enumeration({
  name: 'SocketState',
  description: "TCP's states. Other sockets are ESTABLISHED, LISTEN or CLOSE.",
  header: TCP_H,
  values: STATES,
  constants: Object.fromEntries(
    Object.keys(STATES).map((name) => [name, constant(`TCP_${name}`, TCP_H)]),
  ),
});

/** How /proc/net/unix shows a socket with no connection. */
export const SS_UNCONNECTED = constant('SS_UNCONNECTED', 'linux/net.h');

export const messageFlags = flagSet({
  name: 'MessageFlag',
  description: 'Options for one send or receive, and what recvmsg reports of a message.',
  header: SOCKET_H,
  values: {
    MSG_OOB: 'Urgent data: the last byte sent travels outside the stream.',
    MSG_PEEK: 'Leave what is received in the queue.',
    MSG_DONTROUTE: 'Send only to a network that is directly attached.',
    MSG_CTRUNC: 'Reported: control messages were cut short.',
    MSG_TRUNC:
      "Reported: the message was cut short. Given: return a datagram's whole length, or on TCP discard the bytes.",
    MSG_DONTWAIT: 'Fail with EAGAIN instead of waiting.',
    MSG_EOR: 'This ends a record.',
    MSG_WAITALL: 'Wait for all of `count`.',
    MSG_CONFIRM: 'The peer is known to be reachable.',
    MSG_ERRQUEUE: "Receive from the socket's queue of errors.",
    MSG_NOSIGNAL: 'Give EPIPE without SIGPIPE.',
    MSG_MORE: 'Hold the data back, to go with what is sent next.',
    MSG_ZEROCOPY: 'With SO_ZEROCOPY, send from the pages themselves.',
    MSG_FASTOPEN: 'Connect and send in one step.',
    MSG_CMSG_CLOEXEC: 'Descriptors that are received close at exec.',
  },
});

export const socketCredentials = struct({
  name: 'SocketCredentials',
  description: 'Who is at one end of a Unix socket.',
  cType: 'struct ucred',
  header: SOCKET_H,
  members: {
    pid: member('pid', handle, 'The process.'),
    uid: member('uid', unsignedInt, 'Its user.'),
    gid: member('gid', unsignedInt, 'Its group.'),
  },
});
