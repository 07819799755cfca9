export const COMMAND_TYPES = /* GraphQL */ `
  "Give exactly one of argv and shell."
  input CommandInput {
    "A program, looked for along PATH unless it has a slash, and its arguments."
    argv: [String!]
    "A line for /bin/sh."
    shell: String
    "NAME=value, added to PATH, HOME, LANG and the image's own variables."
    env: [String!]
    "Left out: /work."
    cwd: Bytes
    "Left out: the sandbox's."
    uid: Int
    gid: Int
    groups: [Int!]
    "runCommand closes the input after this. startCommand leaves it open."
    stdin: Bytes
    "Run it on a terminal, which carries its input and both outputs. All output is then in stdout."
    tty: Boolean = false
    "That terminal's size at the start."
    terminal: TerminalSizeInput
    limits: CommandLimitsInput
    """
    At outputBytes, drop its oldest output and let it go on, in place of ending it with OUTPUT_LIMIT.
    Left out: true for a startCommand that does not set outputBytes.
    """
    keepLatestOutput: Boolean
  }

  input TerminalSizeInput {
    rows: Int = 24
    columns: Int = 80
  }

  "Memory, disk and processes are limited for the sandbox as a whole."
  input CommandLimitsInput {
    "Of all of its processes together. Left out: 30 seconds for runCommand, an hour for startCommand."
    cpuMs: Int
    "Left out: a minute for runCommand, a day for startCommand."
    wallMs: Int
    "For each of stdout and stderr. Left out: 16 MiB."
    outputBytes: Int
  }

  enum Verdict {
    "It exited with status 0."
    OK
    NONZERO_EXIT
    "A signal ended it, and no limit was the cause."
    SIGNALED
    CPU_LIMIT
    WALL_LIMIT
    "The sandbox ran out of memory, and one of this command's processes was killed for that."
    MEMORY_LIMIT
    OUTPUT_LIMIT
    "It tried a call that deny names."
    DENIED_CALL
    "The program never ran. errno says why."
    NOT_STARTED
  }

  type CommandResult {
    "The command's."
    id: ID!
    verdict: Verdict!
    "The verdict as a sentence, with its cause."
    message: String!
    "If its process exited."
    exitCode: Int
    "If a signal ended its process. A limit uses SIGKILL."
    signal: Signal
    "Why it was NOT_STARTED."
    errno: Errno
    "If it is truncated, this is the first part, or with keepLatestOutput the last."
    stdout: Data!
    stderr: Data!
    usage: Usage!
    "How /work, /tmp and /dev/shm differ between its start and its end."
    changes: [Change!]!
  }

  "Of one command, with its descendants."
  type Usage {
    "User and system time."
    cpuMs: Float!
    wallMs: Float!
    "The most memory that any one of its processes held."
    maxRssKb: Long!
  }

  type Command {
    id: ID!
    "Its process, which leads a session of its own. 0 if none could be made."
    pid: Int!
    argv: [String!]!
    running: Boolean!
  }

  enum OutputStream {
    STDOUT
    STDERR
  }

  type OutputChunk {
    stream: OutputStream!
    "The bytes of both streams that came before it. To resume, subscribe with offset + data.size."
    offset: Long!
    "How many bytes just before it this subscriber did not get, because keepLatestOutput had dropped them."
    missed: Long!
    "A character that is split between chunks is whole in the text of the one that completes it."
    data: Data!
  }

  enum SignalScope {
    "The command's own process."
    PROCESS
    "Its process group, as a terminal does."
    GROUP
    "It and every descendant."
    TREE
  }

  extend type Sandbox {
    "Those that are running, and those from startCommand whose results are still kept. Oldest first."
    commands: [Command!]!
  }

  extend type Mutation {
    "Runs a program to its end. It is killed if the client leaves first."
    runCommand(sandbox: ID, command: CommandInput!): CommandResult!
    "Without trackChanges it does not read the files before and after, and its result has no changes."
    startCommand(sandbox: ID, command: CommandInput!, trackChanges: Boolean = true): Command!
    "False if the command has ended, or its input was closed."
    sendInput(
      command: ID!
      data: Bytes
      close: Boolean = false
      "Makes it safe to send again: input with the id of a recent one is not taken twice."
      id: String
    ): Boolean!
    """
    SIGKILL reaches every descendant, and so does any signal once the command has ended. If the signal
    ends the command, what is left of it is killed. False if it has no process left.
    """
    signalCommand(command: ID!, signal: Signal!, scope: SignalScope = GROUP): Boolean!
    "False if the command has ended."
    resizeTerminal(command: ID!, rows: Int!, columns: Int!): Boolean!
    "Null if it is still running after waitMs."
    awaitCommand(command: ID!, waitMs: Int = 5000): CommandResult
  }

  extend type Subscription {
    "Both streams from an offset on, in the order in which they were read. Completes when the command has."
    commandOutput(
      command: ID!
      offset: Long = 0
      "Begin no more than this many bytes before the end of what it has written so far."
      tail: Long
    ): OutputChunk!
  }
`;
