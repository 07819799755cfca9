/** Beside the command's own. Those from 124 up are what `timeout`, `env` and shells use. */
export const Status = {
  DENIED: 123,
  LIMIT: 124,
  OURS: 125,
  CANNOT_RUN: 126,
  NOT_FOUND: 127,
  /** Plus the signal's number. */
  SIGNALED: 128,
} as const;
