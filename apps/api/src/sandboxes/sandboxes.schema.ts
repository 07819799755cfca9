import { DEFAULT_MAX_ENTRIES } from '#sandbox';

export const SANDBOX_TYPES = /* GraphQL */ `
  input SandboxInput {
    "Left out: the server's default image."
    image: String
    "The first process's user, who owns /work. 0 is root inside the sandbox only."
    uid: Int = 1000
    gid: Int = 1000
    files: [FileInput!]
    "NAME=value, for every command and process."
    env: [String!]
    "Your own notes, to find it by. A token can read them."
    labels: [LabelInput!]
    "The image's files can be changed, in this sandbox alone. What is written counts against diskMb."
    writableRoot: Boolean = false
    limits: SandboxLimitsInput
    ttlSeconds: Int = 600
    """
    Destroy it after this long with no request that uses it, no event sent to a subscriber, and no
    traffic through a preview. Left out: only the time to live counts.
    """
    idleSeconds: Int
    "Destroy it once this response is complete."
    throwaway: Boolean = false
  }

  input LabelInput {
    key: String!
    value: String!
  }

  type Label {
    key: String!
    value: String!
  }

  "What a sandbox uses at this moment."
  type SandboxUsage {
    "Of its processes and its files, which limits.memoryMb bounds together."
    memoryBytes: Long!
    "Of all its processes since it started, ended ones too."
    cpuMs: Long!
    "Of all that is written in it."
    diskBytes: Long!
    "The part of that which is in /work, and which limits.diskMb bounds."
    workBytes: Long!
  }

  input SandboxLimitsInput {
    "For all processes and files together."
    memoryMb: Int
    "The size of each of /work, /tmp and /dev/shm, and of a writable root's changes. Left out: a quarter of memoryMb."
    diskMb: Int
    "Processes and threads."
    processes: Int
    cpus: Float
  }

  type SandboxLimits {
    memoryMb: Int!
    diskMb: Int!
    processes: Int!
    cpus: Float!
  }

  "A disposable container."
  type Sandbox {
    id: ID!
    image: String!
    writableRoot: Boolean!
    "The operator's name for the machine that it runs on."
    host: String!
    "native or docker."
    runtime: String!
    "x86_64 or arm64."
    architecture: String!
    uid: Int!
    gid: Int!
    "In ISO 8601."
    createdAt: String!
    "A persistent one's latest start, from which its pids and call ids count anew. Null while it is stopped."
    startedAt: String
    "For a stopped one, when it will be removed."
    expiresAt: String!
    idleSeconds: Int
    labels: [Label!]!
    limits: SandboxLimits!
    usage: SandboxUsage!
    "Each limit or guarantee that the host could not apply. Normally none."
    unenforced: [String!]!
    "What controlled processes, and the programs that they exec, wrote to descriptor 1."
    stdout: Data!
    "The same for descriptor 2."
    stderr: Data!
    "The names bound with \\"as\\"."
    names: [BoundName!]!
    snapshot(
      path: Bytes = "/work"
      maxEntries: Int = ${DEFAULT_MAX_ENTRIES}
      "How many levels to list. 1 is what a folder holds, and 0 is the path itself. Left out: all."
      depth: Int
      "Names to leave out at any level, with all that is below them, such as node_modules."
      ignore: [Bytes!]
    ): Snapshot!
  }

  type BoundName {
    name: String!
    value: Long!
  }

  type Query {
    "A stopped one is started only if its files, processes, commands or output are selected."
    sandbox(id: ID!): Sandbox!
    "Oldest first, with the stopped ones. It starts none."
    sandboxes(
      "All of them must match."
      labels: [LabelInput!]
      "At most 1,000. Left out: all."
      first: Int
      "The id of the last one of the page before."
      after: String
    ): [Sandbox!]!
  }

  type Mutation {
    createSandbox(input: SandboxInput): Sandbox!
    "Sets the time to live, counted from now."
    extendSandbox(id: ID!, ttlSeconds: Int!): Sandbox!
    "Works in every state. False if it was already gone."
    destroySandbox(id: ID!): Boolean!
    "Each file is written whole, or left as it was."
    writeFiles(sandbox: ID, files: [FileInput!]!): Boolean!
  }
`;
