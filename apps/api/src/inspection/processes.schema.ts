export const PROCESS_TYPES = /* GraphQL */ `
  enum ProcessState {
    "Controlled, and waiting for a call to make."
    IDLE
    "Asleep in a call: see blockedIn."
    BLOCKED
    RUNNING
    STOPPED
    "It has ended, and its parent has not yet waited for it."
    ZOMBIE
  }

  type Process {
    pid: Int!
    "1 for a process from createProcess, and for an orphan."
    ppid: Int!
    children: [Int!]!
    pgid: Int!
    sid: Int!
    "The foreground group of its controlling terminal, or -1 if it has no terminal."
    foregroundPgid: Int!
    state: ProcessState!
    "True while it takes calls; false after exec."
    controlled: Boolean!
    "The kernel's short name for it."
    name: String!
    "Of the program that it runs. Empty while it is controlled."
    argv: [String!]!
    blockedIn: BlockedIn
    "One for each of its threads that is asleep in a call: on what, and for whom."
    waits: [Wait!]!
    "What wait will give for a zombie."
    exitStatus: WaitStatus
    uid: ProcessIds!
    gid: ProcessIds!
    groups: [Int!]!
    "Null for a zombie, as are cwd and root."
    umask: Mode
    "As seen from the sandbox's own root, whatever chroot has done."
    cwd: String
    root: String
    nice: Int!
    threads: Int!
    limits: [ResourceLimit!]!
    "The signals that its RECORD handlers have caught, oldest first."
    signals: [Signal!]!
    "The same, each with its siginfo."
    deliveries: [SignalInfo!]!
    signalState: SignalState!
    memoryMap: [Mapping!]!
    descriptors: [Descriptor!]!
  }

  type BlockedIn {
    call: String!
    "The descriptor that it waits on, for a call such as read or accept that waits on one."
    fd: Int
    "For awaitCall. Null, like trace, for a call that a program made."
    id: ID
    trace: String
  }

  type Wait {
    "The thread. A process's first thread has its pid."
    tid: Int!
    "The kernel's name for the call, such as wait4 for waitpid."
    call: String!
    "The descriptors that it waits on. For poll, those among the first 1,024 entries; for select, those below 1,024."
    fds: [Int!]!
    "The FIFO, or the file under a lease, that it waits to open."
    path: String
    "The id of the System V queue or semaphore set that it waits on."
    ipcId: Int
    "All of these must be met. Empty if it waits for no process, or if it is not known for which."
    needs: [WaitNeed!]!
    "It needs only processes that can never go on either. A signal could still end the wait."
    deadlocked: Boolean!
  }

  type WaitNeed {
    action: WaitAction!
    """
    Any one of these can do it. The waiting process is among them only if it has other threads, so
    the list is empty where it waits for itself. It is also empty for the OPEN actions, which any
    process can do.
    """
    pids: [Int!]!
    "The one thread that can do it: a mutex's owner, or the thread that is being joined."
    tid: Int
  }

  enum WaitAction {
    "Write to the pipe. The wait also ends once all have closed it."
    WRITE
    "Read from the pipe. The wait also ends once all have closed it."
    READ
    "Release a lock, a lease or a mutex."
    UNLOCK
    EXIT
    "Wake a futex, as signalling a condition variable or posting a semaphore does."
    WAKE
    "Open the FIFO for writing."
    OPEN_TO_WRITE
    "Open the FIFO for reading."
    OPEN_TO_READ
  }

  type ProcessIds {
    real: Int!
    effective: Int!
    saved: Int!
  }

  "-1 is no limit."
  type ResourceLimit {
    resource: Resource!
    soft: Long!
    hard: Long!
  }

  type SignalState {
    "Sent, and not yet delivered."
    pending: [Signal!]!
    blocked: [Signal!]!
    ignored: [Signal!]!
    "Those that have a handler."
    caught: [Signal!]!
  }

  "A range of a process's address space."
  type Mapping {
    start: Long!
    "The first address after it."
    end: Long!
    "As in rw-."
    permissions: String!
    shared: Boolean!
    "Where it starts in its file."
    offset: Long!
    "A file, or a name such as [stack]."
    path: String
  }

  extend type Sandbox {
    "Every process but the sandbox's own PID 1, in order of pid."
    processes: [Process!]!
  }

  extend type Mutation {
    "A new controlled process in /work, with descriptors 0, 1 and 2."
    createProcess(
      sandbox: ID
      "A name for its pid."
      as: String
      "Left out: the sandbox's."
      uid: Int
      gid: Int
      groups: [Int!]
    ): Process!
    "Looks at the sandbox between two calls of one request. It changes nothing."
    inspect(sandbox: ID): Sandbox!
  }
`;
