// The numbers of the protocol between the server and the helper. docs/internals/helper-protocol.md
// has the layouts, and libs/sandbox/src/helper/protocol.ts is the other side.
#pragma once

#define PROTOCOL_MAGIC 0x786f6263u
#define PROTOCOL_VERSION 1

#define MAX_FRAME_BYTES (32u << 20)

// The memory that one call may use: the most that it may transfer, and room for its other
// arguments.
#define BLOCK_BYTES ((4u << 20) + (128u << 10))

// What is forwarded of the sandbox's standard output, and of its standard error.
#define OUTPUT_BYTES (1u << 20)

// How much of a job's input the server may have sent and not yet seen taken.
#define INPUT_WINDOW_BYTES (512u << 10)

// How much may be on its way through a tunnel, in each direction.
#define TUNNEL_WINDOW_BYTES (256u << 10)
// But towards a guest that has connected to a listener, since that is how downloads come.
#define DOWNLOAD_WINDOW_BYTES (512u << 10)
// Those that the server opens, and those that it accepts from a listener.
#define MAX_TUNNELS (128 + 128)

#define MAX_LISTENERS 512
// The index of the one listener that is a UDP socket.
#define DNS_LISTENER 0

// In place of an argument's index, or a capture's.
#define NO_INDEX 0xff

// In place of a file's mode in PUT: it is saved, and not replaced (save.h).
#define NO_MODE 0xffffffffu

enum request_type {
    REQUEST_OWN = 1,
    REQUEST_SPAWN,
    REQUEST_RUN,
    REQUEST_SETTLE,
    REQUEST_SCAN,
    REQUEST_PEEK,
    REQUEST_PUT,
    REQUEST_RESET,
    REQUEST_LISTEN,
    REQUEST_UNLISTEN,
};

// Requests that get no reply.
enum notice_type {
    NOTICE_START = 64,
    NOTICE_FEED,
    NOTICE_CREDIT,
    NOTICE_SIGNAL,
    NOTICE_RESIZE,
    NOTICE_UNWATCH,
    NOTICE_CONNECT,
    NOTICE_SEND,
    NOTICE_ALLOW,
    NOTICE_DISCONNECT,
    NOTICE_CPUS,
    NOTICE_ACCEPT,
    NOTICE_ANSWER,
    NOTICE_STEP,
};

enum message_type {
    MESSAGE_HELLO = 1,
    MESSAGE_REPLY,
    MESSAGE_PART,
    MESSAGE_FINISHED,
    MESSAGE_OUTPUT,
    MESSAGE_SIGNAL,
    MESSAGE_TAKEN,
    MESSAGE_ENDED,
    MESSAGE_GONE,
    MESSAGE_FILES_CHANGED,
    MESSAGE_TUNNEL,
    MESSAGE_WAITING,
};

enum tunnel_event {
    TUNNEL_OPENED,
    TUNNEL_DATA,
    TUNNEL_TAKEN,
    TUNNEL_FAILED,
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
    STEP_LOCKS_PIPE = 16,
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
    SCAN_WATCH = 16,
};

enum peek_kind {
    PEEK_FILE,
    PEEK_LINK,
    PEEK_NAMES,
    PEEK_STATX,
    PEEK_STATX_FOLLOW,
    PEEK_COMPARE_FILES,
    PEEK_SOCKET,
    PEEK_USED_BYTES,
    PEEK_PIPE,
    PEEK_SEMAPHORE,
    PEEK_ACL,
    PEEK_MEMORY,
    PEEK_SEALS,
};

enum job_kind {
    JOB_PROGRAM,
    JOB_PACK,
    JOB_UNPACK,
    JOB_RESTORE,
    JOB_CHECKPOINT,
    JOB_REMOVE,
    JOB_RENAME,
};

enum restore_manner {
    // With no staging, in a sandbox where nothing has run yet.
    RESTORE_FRESH,
    RESTORE_BESIDE,
    // Guests are paused, and old files are removed first where there is no room for both.
    RESTORE_INSTEAD,
    // As RESTORE_FRESH, but the items are changes to the image's files, those of the root too.
    RESTORE_CHANGES,
};

// What a listing holds (files/tree.h).
enum tree_scope {
    // Everything in /work, /tmp and /dev/shm.
    SCOPE_WHOLE,
    // How those and the root differ from the sandbox's image.
    SCOPE_SINCE_IMAGE,
    // How /work and the root differ from the operator's image. A moved folder is listed as new.
    SCOPE_SINCE_BASE,
};

enum item_kind {
    ITEM_END,
    ITEM_FILE,
    ITEM_DIRECTORY,
    ITEM_SYMLINK,
    ITEM_LINK,
    ITEM_FIFO,
    // Only in a survey (files/survey.h).
    ITEM_GROUP,
    // These two are only among changes. The second renames the folder `target` to its path.
    ITEM_REMOVED,
    ITEM_MOVE,
};

// Which guests a checkpoint's job holds still (files/pause.h).
enum pause_scope {
    PAUSE_NONE,
    // The threads that are on a CPU or waiting for one.
    PAUSE_RUNNING,
    // New commands and uploads wait too.
    PAUSE_ALL,
};

// Whether the server has a group of entries (files/tree.h).
enum group_state {
    GROUP_NEW,
    // It knows the stamp.
    GROUP_UNCHANGED,
    // It has read the same files in an earlier attempt at this save.
    GROUP_ALREADY_READ,
};

// What to do with a group of a checkpoint's items.
enum survey_step {
    SURVEY_COMPARE,
    // Compare all but the content of its files, which is known to be the same.
    SURVEY_TRUST,
    // The tree has all of it, and no items follow.
    SURVEY_KEEP,
};

enum survey_answer {
    ANSWER_END,
    ANSWER_PROGRESS,
    // With the number of an item.
    ANSWER_DIFFERS,
    // With the number of a checkpoint's group, and that of the tree's group that is equal to it.
    ANSWER_MATCHES,
};

enum job_stream {
    STREAM_STDOUT,
    STREAM_STDERR,
    STREAM_RECORDS,
    STREAM_COUNT,
};

enum stop_reason {
    STOP_NONE,
    STOP_ASKED,
    STOP_CPU,
    STOP_WALL,
};

enum record_type {
    RECORD_STARTED = 1,
    RECORD_NOT_STARTED,
    RECORD_EXITED,
    RECORD_TRACE,
    RECORD_DENIED,
    RECORD_FAULTS,
    RECORD_TRANSFERRED,
    RECORD_STEPPING,
    RECORD_PROGRAM,
};

enum start_stage {
    STAGE_PREPARE,
    STAGE_IDENTITY,
    STAGE_FOLDER,
    STAGE_EXEC,
};

enum trace_event {
    TRACE_ENTER = 1,
    TRACE_LEAVE,
    TRACE_FORKED,
    TRACE_EXECED,
    TRACE_EXITING,
    TRACE_UNREAPED,
    TRACE_SURVIVOR,
    TRACE_CUT,
};

enum stepping_event {
    STEPPING_STOPPED = 1,
    STEPPING_PASSED,
    STEPPING_RELEASED,
    STEPPING_RETURNED,
    STEPPING_ABANDONED,
    STEPPING_CUT,
    STEPPING_TAKEN,
    STEPPING_SETTLED,
};

enum trace_flag {
    TRACE_BY_CALLBOX = 1,
    TRACE_BY_SHELL = 2,
    TRACE_BY_LOADER = 4,
    TRACE_UNLISTED = 8,
    TRACE_BY_TOOL = 16,
};

enum plan_flag {
    PLAN_ESSENTIAL = 1,
    PLAN_LOADERS = 2,
    PLAN_SANITIZERS = 4,
};

enum capture_moment {
    CAPTURE_AT_ENTRY,
    CAPTURE_AT_EXIT,
    CAPTURE_ON_SUCCESS,
};

// A capture's length is one of the six arguments, or one of these.
enum capture_length {
    LENGTH_RESULT = 6,
    LENGTH_STRING,
    LENGTH_FIXED,
};

enum rule_kind {
    RULE_DENY,
    RULE_FAIL,
    RULE_SHORTEN,
};

enum transfer_kind {
    TRANSFER_NONE,
    TRANSFER_COUNT,
    TRANSFER_VECTOR,
    TRANSFER_MESSAGE,
};
