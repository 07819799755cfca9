/** The most bytes that one call may move in or out. */
export const MAX_TRANSFER_BYTES = 4 << 20;

/** All of one call's memory. It equals BLOCK_BYTES in the helper. */
export const MAX_BLOCK_BYTES = MAX_TRANSFER_BYTES + (128 << 10);

/** The longest list in any argument. The kernel's own limits, such as IOV_MAX, are lower. */
export const MAX_LIST_LENGTH = 4096;

export const MAX_NAME_LENGTH = 64;
