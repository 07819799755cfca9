export const PERSISTENCE_TYPES = /* GraphQL */ `
  extend input SandboxInput {
    "Stop it, and keep its files, where it would otherwise be destroyed: expiry, idleness, or the server's end."
    persist: PersistInput
  }

  input PersistInput {
    "How long it is kept while stopped."
    keepSeconds: Int = 604800
    "Started whenever the sandbox starts, as a dev server would be."
    start: [CommandInput!]
  }

  enum SandboxState {
    RUNNING
    STOPPED
  }

  "How a sandbox is kept."
  type Persistence {
    keepSeconds: Int!
    "When its files were last saved, in ISO 8601. One that nothing has changed is not saved again."
    savedAt: String
    "Why the latest save failed or, for a stopped sandbox, why its last changes are lost. Normally null."
    saveError: String
  }

  extend type Sandbox {
    state: SandboxState!
    "Null unless it was created with persist."
    persistence: Persistence
  }

  extend type Mutation {
    "Ends its processes and keeps its files, id, settings and previews. Any use of it starts it again."
    stopSandbox(id: ID!): Sandbox!
    "Does nothing to one that is running."
    startSandbox(id: ID!): Sandbox!
  }
`;
