export const IMAGE_TYPES = /* GraphQL */ `
  "A root file system that sandboxes can be made from."
  type Image {
    "The value for \`image\` in createSandbox."
    name: String!
    "For an image of this tenant's, the server's image that it was made from. Null for one of those."
    base: String
    "Of all its files, without those of its base. Null where that was not recorded."
    sizeBytes: Long
    "In ISO 8601. Null where that was not recorded."
    createdAt: String
  }

  extend type Query {
    "The server's and this tenant's, by name. The server may be allowed to pull others."
    images: [Image!]!
  }

  extend type Mutation {
    "Saves its root and /work as an image of this tenant's, in place of any that has the name."
    createImage(sandbox: ID, name: String!): Image!
    "False if this tenant has none of that name. Sandboxes that were made from it keep their files."
    deleteImage(name: String!): Boolean!
  }
`;
