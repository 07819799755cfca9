import { SNAPSHOT_ARGUMENTS } from '../calls/catalog.schema.js';

export const SANDBOX_TYPES = /* GraphQL */ `
  input SandboxInput {
    "Left out: the server's default image."
    image: String
    "The first process's user, who owns /work. 0 is root inside the sandbox only."
    uid: Int = 1000
    gid: Int = 1000
    files: [FileInput!]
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

  input SandboxLimitsInput {
    "For all processes and files together."
    memoryMb: Int
    "The size of each of /work, /tmp and /dev/shm."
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
    expiresAt: String!
    idleSeconds: Int
    limits: SandboxLimits!
    "Each limit or guarantee that the host could not apply. Normally none."
    unenforced: [String!]!
    "What controlled processes, and the programs that they exec, wrote to descriptor 1."
    stdout: Data!
    "The same for descriptor 2."
    stderr: Data!
    "The names bound with \\"as\\"."
    names: [BoundName!]!
    snapshot${SNAPSHOT_ARGUMENTS}: Snapshot!
  }

  type BoundName {
    name: String!
    value: Long!
  }

  type Query {
    sandbox(id: ID!): Sandbox!
    "The live sandboxes, oldest first."
    sandboxes: [Sandbox!]!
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
