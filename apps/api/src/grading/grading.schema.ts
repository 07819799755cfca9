const VIEW = 'view: SubmissionView! = INSTRUCTOR';
export const PAGE =
  '"Up to 1,000." first: Int = 100, "The last id of the page before." after: String';
const KEY =
  '"A request that repeats one with this key stores nothing, and gives what that one stored." idempotencyKey: String';
const ADJUSTMENT = `
  "Added to the score."
  points: Float
  "Replaces the score of the tests and any late penalty."
  score: Float
  "The student's own deadline."
  due: String
  "Replaces the time at which the server accepted it."
  submittedAt: String`;

export const GRADING_TYPES = /* GraphQL */ `
  "A file of an assignment or of a submission."
  input GradingFileInput {
    "Relative, with \\"/\\" between its names."
    path: String!
    data: Bytes!
    "Left out: 0755 for a script or a program, and otherwise 0644."
    mode: Mode
  }

  "Whom a submission is shown to. A student's view has only the released tests, and counts only those."
  enum SubmissionView {
    INSTRUCTOR
    STUDENT
    STUDENT_AFTER_DUE_DATE
    STUDENT_AFTER_PUBLISHED
  }

  enum TestVisibility {
    VISIBLE
    HIDDEN
    AFTER_DUE_DATE
    AFTER_PUBLISHED
  }

  "It never changes. To correct one, store another."
  type Assignment {
    id: ID!
    name: String!
    "In ISO 8601."
    createdAt: String!
    "The deadline in ISO 8601, if it has one."
    due: String
    "Hidden ones too."
    tests: [AssignmentTest!]!
    "Oldest first."
    submissions(${PAGE}, ${VIEW}): [Submission!]!
  }

  type AssignmentTest {
    name: String!
    maxScore: Float!
    "The points of an extra credit test, whose maxScore is 0."
    extraCredit: Float
    "The points that are taken off if it fails."
    penalty: Float
    visibility: TestVisibility!
  }

  enum SubmissionState {
    QUEUED
    "It goes back to QUEUED if its server stops."
    GRADING
    DONE
  }

  type Submission {
    id: ID!
    assignment: ID!
    name: String!
    state: SubmissionState!
    "What it waits for while it can have no sandbox, such as \\"room in the quota sandboxes\\"."
    waitingFor: String
    "In ISO 8601."
    submittedAt: String!
    finishedAt: String
    "How far it has come."
    tests: [TestProgress!]!
    "Null until it is DONE."
    result: SubmissionResult
  }

  enum TestStatus {
    PASSED
    FAILED
    SKIPPED
    "A fault of the grader's, and not of the student's."
    ERROR
  }

  type TestProgress {
    name: String!
    "Null until it has ended."
    status: TestStatus
  }

  enum SubmissionStatus {
    GRADED
    BUILD_FAILED
    MISSING_FILES
    UNREADABLE
    "A fault of the grader's, and not of the student's. See retrySubmission."
    ERROR
  }

  type SubmissionResult {
    status: SubmissionStatus!
    "After lateness and adjustments. Null for ERROR, unless an adjustment gives a score."
    score: Float
    maxScore: Float!
    "Null if there is no deadline."
    lateness: Lateness
    "Those that were given to scoreSubmission."
    adjustments: [Adjustment!]!
    "Why its status is not GRADED. Otherwise empty."
    message: String!
    "What was adjusted in its files, and how it was built if the assignment gives no build."
    notes: [String!]!
    build: GradedRun
    tests: [TestResult!]!
    "All of this as one JSON text, which \\"callbox grade --server\\" makes its reports from."
    json: String!
  }

  "How a submission stands to its deadline. The times are ISO 8601, in the assignment's time zone."
  type Lateness {
    "After any extension."
    due: String!
    submittedAt: String!
    "Each 24 hours that have begun since it was due. 0 if it was on time."
    days: Int!
    "The share of the tests' score that is taken off."
    percent: Float!
    points: Float!
  }

  "An instructor's decision about one submission. A time with no offset is in the assignment's time zone."
  input AdjustmentInput {
    ${ADJUSTMENT}
    "Shown to the student. Up to 2,000 characters are kept."
    reason: String
  }

  type Adjustment {
    ${ADJUSTMENT}
    reason: String!
  }

  enum CaseStatus {
    PASSED
    FAILED
    SKIPPED
    "It was expected, and never reported."
    MISSING
  }

  "One case in a test framework's report."
  type CaseResult {
    name: String!
    status: CaseStatus!
    message: String!
  }

  type TestResult {
    name: String!
    "FAILED for a test that earned only part of its points."
    status: TestStatus!
    "Negative after a penalty. Null for ERROR."
    score: Float
    maxScore: Float!
    "The points of an extra credit test, whose maxScore is 0."
    extraCredit: Float
    "The points that are taken off if it fails."
    penalty: Float
    visibility: TestVisibility!
    "For a test that passed it is empty, or a checker's message."
    message: String!
    "Empty unless the test has cases."
    cases: [CaseResult!]!
    "This and what follows are only for a test that failed."
    hint: String
    problems: [TestProblem!]!
    runs: [GradedRun!]!
    changes: [GradedChange!]!
    "The calls that matter. \\"...\\" stands for those that are left out."
    trace: [String!]!
  }

  enum ExpectedRelation {
    EQUALS
    CONTAINS
    LACKS
    MATCHES
  }

  "One way in which a test failed."
  type TestProblem {
    message: String!
    "How actual should have stood to expected. All three are null unless bytes were compared."
    relation: ExpectedRelation
    expected: Excerpt
    actual: Excerpt
    "For a file that was there when the test began: what it held then."
    before: Excerpt
  }

  "A few KiB of something that may be larger."
  type Excerpt {
    data: Data!
    "Where it starts in the whole."
    offset: Long!
    wholeSize: Long!
    "Where the whole first differs from what it was compared with."
    difference: Long
  }

  "A program that the build or a test ran."
  type GradedRun {
    command: String!
    "How it ended, as a sentence."
    ending: String!
    stdin: Excerpt
    stdout: Excerpt!
    stderr: Excerpt!
  }

  type GradedChange {
    kind: ChangeKind!
    path: String!
    "Such as \\"file, 12 bytes, mode 0644\\". Null for DELETED."
    now: String
  }

  extend type Query {
    "This tenant's, oldest first."
    assignments(${PAGE}): [Assignment!]!
    assignment(id: ID!): Assignment!
    submission(id: ID!, ${VIEW}): Submission!
    "A submission's result with other points, another deadline or adjustments. It runs no test, and stores nothing. Null until it is DONE."
    scoreSubmission(
      id: ID!
      "A version of its assignment with the same tests, whose points and deadline apply. Left out: its own."
      assignment: ID
      "Up to 100. Of several scores or times, the last one counts."
      adjustments: [AdjustmentInput!]
      ${VIEW}
    ): SubmissionResult
  }

  extend type Mutation {
    "Checks an assignment, and keeps it. A mistake in it is BAD_USER_INPUT, with its line. If tests consult its solution, that is run now, and must give the same answers twice."
    storeAssignment(
      "The YAML. Left out: the files are a folder of OSTEP's tests, under \\"tests/\\"."
      source: Bytes
      "Those that it names, by their paths from its own folder."
      files: [GradingFileInput!]
      ${KEY}
    ): Assignment!
    "Changes with the server's code and with the image, as a grade may. It makes a sandbox, and is null if it can have none."
    gradingFingerprint("Left out: the default image." image: String): String
    "With its submissions and their results. Gives whether it existed."
    deleteAssignment(id: ID!): Boolean!
    "Once this has answered, the submission will be graded, whatever happens to the server."
    submit(
      assignment: ID!
      "Whose it is, in any words."
      name: String!
      "As the student sent them. A zip, tar or tar.gz among them is unpacked."
      files: [GradingFileInput!]!
      ${KEY}
      ${VIEW}
    ): Submission!
    "Answers as soon as it is DONE, or else after waitMs."
    awaitSubmission(id: ID!, waitMs: Int = 5000, ${VIEW}): Submission!
    "Queues again a submission whose status is ERROR."
    retrySubmission(id: ID!, ${VIEW}): Submission!
    "Stops its grading, and frees its storage. Gives whether it existed."
    deleteSubmission(id: ID!): Boolean!
  }

  extend type Subscription {
    "The submission now, and at each change to what the view shows, until it is DONE."
    submissionProgress(id: ID!, ${VIEW}): Submission!
  }
`;
