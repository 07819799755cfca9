export const PREVIEW_TYPES = /* GraphQL */ `
  "An address for HTTP and WebSockets to a port inside a sandbox."
  type Preview {
    id: ID!
    port: Int!
    "An origin of its own, and a slash. Whoever knows it can use it, with no key."
    url: String!
  }

  extend type Sandbox {
    "Oldest first."
    previews: [Preview!]!
  }

  extend type Mutation {
    "Nothing needs to listen yet. A port that has a preview gives that one again."
    createPreview(sandbox: ID, port: Int!): Preview!
    "Ends its address and its connections. False if it was already gone."
    deletePreview(id: ID!): Boolean!
    "Waits until a program listens on a TCP port, where a preview can reach it. False if none does in time."
    awaitPort(sandbox: ID, port: Int!, waitMs: Int = 5000): Boolean!
  }
`;
