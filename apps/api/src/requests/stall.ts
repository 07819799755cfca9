/** A client that takes nothing of a response or a message for this long is cut off. */
export const STALL_MS = 30_000;
