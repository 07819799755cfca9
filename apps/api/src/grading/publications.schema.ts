import { PAGE } from './grading.schema.js';

export const PUBLICATION_TYPES = /* GraphQL */ `
  "A row of the roster. Each text is one line of up to 200 characters."
  input StudentInput {
    "A link and its attempts belong to this id."
    id: String!
    name: String
    email: String
  }

  "An assignment that students submit to by their links. Their attempts meet only its visible tests."
  type Publication {
    id: ID!
    "No other publication of this tenant has the same."
    name: String!
    "The one that new attempts are tested with."
    assignment: ID!
    "For each student. With 0 it is closed, and 1,000 is shown to students as no limit."
    maxAttempts: Int!
    "In ISO 8601."
    createdAt: String!
    "In the order of their ids."
    students(${PAGE}): [PublishedStudent!]!
  }

  enum LinkState {
    "None has been issued yet."
    NONE
    ACTIVE
    WITHDRAWN
  }

  type PublishedStudent {
    "As on the roster."
    id: String!
    name: String
    email: String
    link: LinkState!
    "The SHA-256 of the active link's token, in hex. It tells whether a token that you kept still works."
    tokenHash: String
    "All attempts but those whose status is ERROR."
    attemptsUsed: Int!
    "Oldest first. One that the student replaced while it was QUEUED is DONE with no result."
    attempts: [Submission!]!
  }

  "The student's link is the server's address, then \\"/submit#\\", then the token."
  type StudentLink {
    student: String!
    "It is stored hashed, so it cannot be shown again."
    token: String!
  }

  type SubmittedFile {
    path: String!
    data: Data!
  }

  extend type Submission {
    "As a student sent them by their link. Null for what was submitted with a key."
    files: [SubmittedFile!]
  }

  extend type Query {
    "This tenant's, oldest first."
    publications(${PAGE}, "Only the one of this name." name: String): [Publication!]!
    publication(id: ID!): Publication!
  }

  extend type Mutation {
    "Makes a publication, or changes the one of that name and keeps its students, links and attempts. It issues no link."
    publishAssignment(
      assignment: ID!
      "Left out: the assignment's."
      name: String
      "Added to those that it has. It may have 5,000."
      students: [StudentInput!]!
      "From 0, which closes it, to 1,000. Left out: as it was, or 1,000 at first."
      maxAttempts: Int
    ): Publication!
    "Gives each of these students a new link. Any that they had stops working."
    issueStudentLinks(publication: ID!, students: [String!]!): [StudentLink!]!
    "Their links stop working, and their attempts are kept. Always true."
    withdrawStudentLinks(publication: ID!, students: [String!]!): Boolean!
    "With its links and every attempt, but not its assignments. Gives whether it existed."
    deletePublication(id: ID!): Boolean!
  }
`;
