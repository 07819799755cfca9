export const STEPPING_TYPES = /* GraphQL */ `
  extend input CommandInput {
    "For startCommand: every thread stops before each call of the program's own, and waits for stepCommand."
    stepping: Boolean = false
  }

  type Step {
    "The calls that were made, and are over, since the last Step. One that blocks is listed when it returns."
    made: [TracedCall!]!
    "There were more than made can list."
    madeTruncated: Boolean!
    "For each stopped thread, the call that it is about to make. The one that has waited longest is first."
    stopped: [TracedCall!]!
    "The calls that have begun and have not returned."
    blocked: [TracedCall!]!
    "Once the command has ended."
    result: CommandResult
  }

  extend type Mutation {
    """
    Lets one stopped thread make its call: \`tid\`, or else the one that has waited longest. With \`fail\`, that call fails
    instead. With \`until\`, all threads then run on until one is about to make a named call; an empty list runs to the end.
    """
    stepCommand(
      command: ID!
      tid: Int
      fail: Errno
      until: [String!]
      "How long to wait for a thread to stop, or the command to end. Left out: 5 seconds."
      waitMs: Int
    ): Step!
    "Waits and answers as stepCommand does, but lets no thread go."
    awaitStep(command: ID!, waitMs: Int): Step!
  }
`;
