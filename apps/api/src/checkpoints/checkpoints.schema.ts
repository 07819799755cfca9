export const CHECKPOINT_TYPES = /* GraphQL */ `
  "The files of a sandbox's /work, /tmp and /dev/shm, kept by the server until it is deleted."
  type Checkpoint {
    id: ID!
    "A label, which need not be unique."
    name: String
    "In ISO 8601."
    createdAt: String!
    "That of the sandbox that was saved. Null for an import."
    image: String
    "That sandbox's user. Null for an import, and for one that an older server saved."
    uid: Int
    gid: Int
    "How many files, folders, links and FIFOs it has."
    files: Int!
    "The size of its files without their holes, whether or not other checkpoints share them."
    bytes: Long!
  }

  type CheckpointComparison {
    "Sorted by the bytes of each path."
    changes: [Change!]!
    "There are more than were listed."
    truncated: Boolean!
  }

  extend input SandboxInput {
    "A checkpoint whose files the sandbox starts with. \\"files\\" are written over them."
    from: ID
  }

  extend type Query {
    checkpoint(id: ID!): Checkpoint!
    "This tenant's, oldest first."
    checkpoints(
      "Up to 1,000."
      first: Int = 100
      "The last id of the page before."
      after: String
    ): [Checkpoint!]!
    "What differs at and below a path. The times of folders and FIFOs do not count."
    compareCheckpoints(
      before: ID!
      after: ID!
      path: Bytes = "/"
      maxEntries: Int = 50000
    ): CheckpointComparison!
  }

  extend type Mutation {
    "Saves the sandbox's writable files. Its processes go on running, and are not saved."
    createCheckpoint(sandbox: ID, name: String): Checkpoint!
    "Makes the sandbox's writable files exactly the checkpoint's, or fails and leaves them as they were."
    restoreCheckpoint(sandbox: ID, id: ID!): Boolean!
    "False if it was already gone. Sandboxes that started from it keep their files."
    deleteCheckpoint(id: ID!): Boolean!
  }
`;
