export const NETWORK_TYPES = /* GraphQL */ `
  input NetworkInput {
    "Names such as \`packages.example\`, \`*.mirror.example\` or \`git.example:22\`. With no port: 80 and 443."
    allow: [String!]!
  }

  "What a sandbox has asked to reach."
  type Network {
    allow: [String!]!
  }

  "An attempt to reach outside."
  type OutboundConnection {
    host: String!
    "Null for a name that was refused when it was looked up."
    port: Int
    allowed: Boolean!
    bytesSent: Long!
    bytesReceived: Long!
    "Why it was refused, failed or was cut off."
    problem: String
  }

  extend input SandboxInput {
    "Left out: no way out. A name that the operator does not allow is FORBIDDEN."
    network: NetworkInput
  }

  extend type Sandbox {
    "Null: no way out."
    network: Network
    "The latest attempts, refused ones too, oldest first."
    outbound: [OutboundConnection!]!
  }

  extend type Mutation {
    "Replaces what it may reach, and cuts what is no longer allowed. For keys, never for tokens."
    setNetwork(sandbox: ID, network: NetworkInput): Sandbox!
  }
`;
