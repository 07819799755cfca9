export const FILE_TYPES = /* GraphQL */ `
  "A file to write. A new one, and any missing folders above it, belong to the sandbox's user."
  input FileInput {
    "A relative path starts at /work."
    path: Bytes!
    data: Bytes!
    """
    With a mode, a new file takes the place of whatever has that name. With none it is saved as an editor
    would: through links, into the file that is there, which keeps its mode and owner. A new file has 0644.
    """
    mode: Mode
  }

  """
  The tree below a folder, sorted by the bytes of each path; or, for any other file, that file.
  Taking it follows no link, opens no FIFO or device, and changes no access time.
  """
  type Snapshot {
    entries: [Entry!]!
    "There is more than was listed."
    truncated: Boolean!
    "Why the path could not be read, in which case there are no entries."
    errno: Errno
  }

  type Entry {
    "Absolute, as UTF-8 with U+FFFD for invalid bytes."
    path: String!
    "The exact bytes."
    pathBase64: String!
    type: FileType!
    mode: Mode!
    uid: Long!
    gid: Long!
    size: Long!
    nlink: Long!
    inode: Long!
    mtime: Timespec!
    "What a symbolic link says."
    target: String
    targetBase64: String
    "Of a regular file. Null once the snapshot's limit on hashing would be passed."
    sha256: String
    "The start of a regular file."
    content: Data
  }

  type Change {
    kind: ChangeKind!
    path: String!
    pathBase64: String!
    "Null for CREATED."
    before: Entry
    "Null for DELETED."
    after: Entry
  }

  enum ChangeKind {
    CREATED
    "Its content or metadata changed, or the name is now another file's. What a folder holds does not count."
    MODIFIED
    DELETED
  }

  extend type Mutation {
    "Removes a file, a link or an empty folder, or with recursive any folder. False if there was none."
    removeFile(sandbox: ID, path: Bytes!, recursive: Boolean = false): Boolean!
    "Renames or moves a file or a folder. It replaces what has the new name only with overwrite."
    renameFile(sandbox: ID, from: Bytes!, to: Bytes!, overwrite: Boolean = false): Boolean!
  }
`;
