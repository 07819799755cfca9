export const EVENT_TYPES = /* GraphQL */ `
  type SandboxEnding {
    sandbox: ID!
    labels: [Label!]!
    reason: SandboxEndReason!
    "It is persistent and has only stopped, so any use starts it again."
    kept: Boolean!
    "For people. The wording may change."
    message: String!
    "In ISO 8601."
    endedAt: String!
  }

  enum SandboxEndReason {
    "By destroySandbox, or as a throwaway."
    DESTROYED
    "Its time to live ran out or, if it was stopped, its keepSeconds."
    EXPIRED
    "Nobody used it for its idleSeconds."
    IDLE
    "The client that asked for it left before the response."
    ABANDONED
    "Its container died, or its host could not be reached."
    LOST
    "By stopSandbox, or because the server is stopping."
    STOPPED
  }

  "What differs from the subscription's previous event."
  type FileChanges {
    "Sorted by path. \`before\` has no target, sha256 or content."
    changes: [Change!]!
    "There were more, which will not be sent. Take a snapshot to catch up."
    truncated: Boolean!
  }

  extend type Subscription {
    "One event, when the sandbox ends or stops, or at once if it has. This does not start it."
    sandboxEnded(sandbox: ID!): SandboxEnding!
    "An event for each of the tenant's sandboxes that ends from now on, and has all these labels."
    anySandboxEnded(labels: [LabelInput!]): SandboxEnding!
    """
    Changes at and below a path, whatever makes them. The first event has none, and says that the
    watch has begun. It completes when the sandbox ends.
    """
    fileChanges(
      sandbox: ID!
      path: Bytes = "/work"
      "Names to leave out at any level, with all that is below them, such as node_modules."
      ignore: [Bytes!]
    ): FileChanges!
  }
`;
