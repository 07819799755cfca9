export const SOCKET_TYPES = /* GraphQL */ `
  type Socket {
    "0 for a connection that has not been accepted yet, or has been closed."
    inode: Long!
    domain: SocketDomain
    type: SocketType
    state: SocketState
    "Null for an Internet socket that has no port yet."
    local: SocketAddress
    peer: SocketAddress
    "Received and not yet read. For UDP, with the kernel's overhead; for a Unix datagram socket, the next datagram alone. Null for listeners."
    receiveQueueBytes: Long
    "Sent and not yet acknowledged; for a Unix socket, not yet read, with the kernel's overhead. Null for listeners."
    sendQueueBytes: Long
    "For a TCP listener: how many connections wait for accept."
    pendingConnections: Int
    descriptors: [DescriptorRef!]!
  }

  extend type Sandbox {
    "In order of their first descriptors, and then those with none."
    sockets: [Socket!]!
  }
`;
