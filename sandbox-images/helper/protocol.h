// The numbers of the protocol between the server and the helper. docs/helper-protocol.md has the
// layouts, and libs/sandbox/src/helper/protocol.ts is the other side.
#pragma once

#define PROTOCOL_MAGIC 0x786f6263u
#define PROTOCOL_VERSION 1

#define MAX_FRAME_BYTES (32u << 20)

// The memory that one call may use: the most that it may transfer, and room for its other
// arguments.
#define BLOCK_BYTES ((4u << 20) + (128u << 10))

// What is forwarded of the sandbox's standard output, and of its standard error.
#define OUTPUT_BYTES (1u << 20)

enum request_type {
    REQUEST_OWN = 1,
    REQUEST_SPAWN,
    REQUEST_RUN,
    REQUEST_SETTLE,
    REQUEST_SCAN,
    REQUEST_PEEK,
    REQUEST_PUT,
};

enum message_type {
    MESSAGE_HELLO = 1,
    MESSAGE_REPLY,
    MESSAGE_PART,
    MESSAGE_FINISHED,
    MESSAGE_OUTPUT,
    MESSAGE_SIGNAL,
};

enum operand_kind {
    OPERAND_VALUE,
    OPERAND_BLOCK,
    OPERAND_RESULT,
    OPERAND_OWN_PID,
};

enum step_flag {
    STEP_FORKS = 1,
    STEP_EXECS = 2,
    STEP_STOP_ON_ERROR = 4,
    STEP_EXITS = 8,
};

enum outcome {
    OUTCOME_RETURNED,
    OUTCOME_REPLACED,
    OUTCOME_ENDED,
    OUTCOME_ASLEEP,
    OUTCOME_RUNNING,
    OUTCOME_BUSY,
    OUTCOME_GONE,
    OUTCOME_FULL,
};

enum scan_flag {
    SCAN_TARGET = 1,
    SCAN_SHA256 = 2,
    SCAN_CONTENT = 4,
    SCAN_FINGERPRINT = 8,
};

enum peek_kind {
    PEEK_FILE,
    PEEK_LINK,
    PEEK_NAMES,
    PEEK_STATX,
    PEEK_STATX_FOLLOW,
    PEEK_COMPARE_FILES,
    PEEK_SOCKET,
};
