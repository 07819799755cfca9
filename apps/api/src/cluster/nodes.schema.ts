export const NODE_TYPES = /* GraphQL */ `
  enum ClusterNodeState {
    UP
    "It has been told to stop, and takes no new work."
    DRAINING
    LOST
    STOPPED
  }

  "One run of one server of a cluster. Its figures may be two seconds old."
  type ClusterNode {
    id: ID!
    "Where the other nodes reach it."
    url: String!
    state: ClusterNodeState!
    "Those of grading included."
    sandboxes: Int!
    "How many more it has room for."
    free: Int!
  }

  extend type Sandbox {
    "The id of the node that owns it. Null without a cluster."
    node: ID
  }

  extend type Query {
    "For the administrator. The node that answers is first, and those that ended in the last day are last. Empty without a cluster."
    nodes: [ClusterNode!]!
  }
`;
