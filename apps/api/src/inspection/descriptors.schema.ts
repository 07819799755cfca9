export const DESCRIPTOR_TYPES = /* GraphQL */ `
  type Descriptor {
    fd: Int!
    "A path, or a name such as pipe:[1234]."
    target: String!
    type: FileType!
    inode: Long!
    offset: Long!
    "For a pipe or FIFO: the bytes that wait in it. Null while a splice holds a pipe's lock."
    unreadBytes: Int
    "The description's access mode and status flags, and O_CLOEXEC if this descriptor has it."
    flags: [OpenFlag!]!
    "Equal, within one list of processes, for descriptors that share an open file description."
    description: Int!
    "The other descriptors that do."
    sharedWith: [DescriptorRef!]!
  }

  type DescriptorRef {
    pid: Int!
    fd: Int!
  }

  enum LockKind {
    "From F_SETLK or lockf. It belongs to a process."
    RECORD
    "From F_OFD_SETLK."
    OPEN_FILE_DESCRIPTION
    FLOCK
    LEASE
  }

  type HeldLock {
    kind: LockKind!
    type: LockType!
    path: String!
    start: Long!
    "The last byte, or null for however far the file grows."
    end: Long
    "The process that holds it, or the first of those that share it."
    pid: Int!
    "The descriptors through which it is held."
    holders: [DescriptorRef!]!
  }

  extend type Sandbox {
    locks: [HeldLock!]!
  }
`;
