export const TRACE_TYPES = /* GraphQL */ `
  extend input CommandInput {
    "Record the calls of the program and its descendants, and fill findings."
    trace: Boolean = false
    "Fill findings without the trace. The program stops only at the calls that make descriptors, processes and IPC objects."
    findings: Boolean = false
    faults: [FaultInput!]
    "Calls that end the command with DENIED_CALL. A name covers its kernel variants, as in a fault."
    deny: [String!]
    "The first program is only a shell: faults, deny and findings apply to what it runs, and not to it."
    spareShell: Boolean = false
  }

  extend input CommandLimitsInput {
    "The trace is cut after this many. Left out: 50,000."
    tracedCalls: Int
  }

  "Give exactly one of errno and maxBytes. Calls are counted once the dynamic loader has finished."
  input FaultInput {
    "Covers its kernel variants: open matches openat, and fork matches clone."
    call: String!
    "Only calls on this descriptor."
    fd: Int
    "Only calls on this file, by name or through a descriptor. A relative path starts at the command's cwd."
    path: String
    "Only this match, counted from 1 over all of the command's processes. Left out: every match."
    nth: Int
    "The call is not made, and fails with this."
    errno: Errno
    "The call is made with its count cut to this."
    maxBytes: Int
  }

  "Whose code made a call. Faults and deny apply to the program's alone."
  enum CallOrigin {
    "The exec that starts the command."
    CALLBOX
    "The shell, under spareShell."
    SHELL
    "The dynamic loader, before the program's entry point."
    LOADER
    "A sanitizer or valgrind, for its own work."
    TOOL
    PROGRAM
  }

  type SourceLocation {
    "As the debug information has it: as a rule, an absolute path."
    file: String!
    line: Int!
    function: String
  }

  type TracedCall {
    pid: Int!
    "The thread. A process's first has its pid."
    tid: Int!
    "The kernel's name for it, such as openat."
    call: String!
    "Null if it never returned."
    ret: Long
    errno: Errno
    "One line in the style of strace."
    trace: String!
    "A fault made it fail, or cut its count."
    injected: Boolean!
    origin: CallOrigin!
    "The line of the program, not of a library, that led to the call. Null without debug information."
    source: SourceLocation
  }

  type FaultReport {
    "The calls that it matched."
    matched: Int!
    "Of those, the ones that it changed."
    injected: Int!
  }

  enum FindingKind {
    "A child that ended and was never waited for by its parent."
    ZOMBIE
    "A descendant still running when the command ended."
    SURVIVOR
    "A descriptor that the program opened and still held when it exited."
    FD_LEAK
    "A descriptor above 2 that stayed open across an exec."
    FD_INHERITED
    "A System V or POSIX IPC object that the command made and left."
    IPC_LEFT
  }

  "Something that a command left behind."
  type Finding {
    kind: FindingKind!
    "What was left, and the line of the call that made it."
    message: String!
    "The zombie or the survivor, or the process that held the descriptor or made the object."
    pid: Int!
    fd: Int
    "The descriptor's file, the process's program, or the file of a POSIX IPC object."
    path: String
    "The call that made the process, the descriptor or the object. It may lie beyond a cut in calls."
    cause: TracedCall
  }

  extend type CommandResult {
    "With trace, in the order in which they began. Without it, only a call that was denied."
    calls: [TracedCall!]!
    "The trace reached a limit, and later calls are left out."
    callsTruncated: Boolean!
    "With findings or trace, in the order of their kinds. They stay whole when calls is cut."
    findings: [Finding!]!
    "There may be more findings than are listed."
    findingsTruncated: Boolean!
    "For DENIED_CALL. It was not made."
    deniedCall: TracedCall
    "One for each of the command's faults, in order."
    faults: [FaultReport!]!
  }
`;
