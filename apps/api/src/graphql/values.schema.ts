export const VALUE_TYPES = /* GraphQL */ `
  "A 64-bit integer. It is a number, or a decimal string where a number would not be exact."
  scalar Long

  "A number, or a name that an earlier call bound with \\"as\\". Some calls also take \\"AT_FDCWD\\"."
  scalar Handle

  """
  A string, sent as UTF-8; or {base64: "..."} for any bytes; or {address, length} for a pointer into
  the process's own memory. A path is Bytes, and reaches the kernel untouched.
  """
  scalar Bytes

  "Permission bits as a string of octal digits, such as \\"0644\\". A bare number is refused."
  scalar Mode

  "Bytes from the sandbox."
  type Data {
    "As UTF-8, with U+FFFD for invalid bytes."
    text: String!
    "The exact bytes."
    base64: String!
    "How many bytes are here."
    size: Long!
    "There were more, beyond a limit."
    truncated: Boolean!
  }
`;
