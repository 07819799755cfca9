export const PROCESS_TYPES = /* GraphQL */ `
  type Process {
    pid: Int!
  }

  extend type Mutation {
    "A new controlled process in /work, with descriptors 0, 1 and 2."
    createProcess(
      sandbox: ID
      "A name for its pid."
      as: String
      "Left out: the sandbox's."
      uid: Int
      gid: Int
      groups: [Int!]
    ): Process!
  }
`;
