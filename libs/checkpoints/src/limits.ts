/** docs/reference/checkpoints.md states these for users. */
export const CHECKPOINTS = {
  entries: 200_000,
  /** Of all paths, links' targets and extended attributes together. */
  pathBytes: 32 << 20,
  /** Without holes, in whole pages. With its headers, the tar of that much can still be imported. */
  bytes: 15 * 2 ** 30,
  /** Of one file, with its holes. */
  fileBytes: 2 ** 50,
  nameLength: 1024,
  /** Of one tenant on one server. */
  importsAtOnce: 4,
  exportsAtOnce: 16,
} as const;
