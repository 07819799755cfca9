export const SOCKET_TYPES = /* GraphQL */ `
  "A socket, as the kernel's tables under /proc/net show it."
  type Socket {
    "0 for a connection that has not been accepted yet, or has been closed."
    inode: Long!
    "Null, as are the type and addresses, for a TCP socket that neither listens nor is connected, and a UDP socket with no port."
    domain: SocketDomain
    type: SocketType
    state: SocketState
    local: SocketAddress
    "Null for a Unix socket, whose peer getpeername gives."
    peer: SocketAddress
    "Received and not yet read. For UDP, with the kernel's overhead. Null for Unix sockets and listeners."
    receiveQueueBytes: Long
    "Sent and not yet acknowledged. Null for Unix sockets and listeners."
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
