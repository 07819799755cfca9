export const IMAGE_TYPES = /* GraphQL */ `
  "A root file system that sandboxes can be made from."
  type Image {
    "The value for \`image\` in createSandbox."
    name: String!
    "Of all its files. Null where that was not recorded."
    sizeBytes: Long
    "In ISO 8601. Null where that was not recorded."
    createdAt: String
  }

  extend type Query {
    "By name. The server may be allowed to pull others."
    images: [Image!]!
  }
`;
