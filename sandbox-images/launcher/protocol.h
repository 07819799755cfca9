// What the server and the launcher say to each other, on the launcher's standard input and output.
// libs/runtimes/src/native/frames.ts is the other side. All numbers are little-endian.
//
// A frame is a header and a payload. The server picks a free channel for each container. The
// channel is free again after FRAME_ENDED or FRAME_NO_IMAGE; frames for a free one are dropped.
//
// Each side may send WINDOW_BYTES of data on a channel, and then only as much as the other side
// credits. So neither ever has to stop reading the shared stream for one slow container.
#pragma once

#include <stdint.h>

enum {
    PROTOCOL_VERSION = 2,
    MAX_CHANNELS = 4096,
    LINK_PATH_BYTES = 108,
    MAX_PAYLOAD_BYTES = 64 * 1024,
    WINDOW_BYTES = 256 * 1024,
    // Credit is saved up to this much, so that a small request and its answer are two frames.
    CREDIT_STEP_BYTES = 64 * 1024,
};

enum frame_type {
    FRAME_HELLO = 1,    // launcher: uint32 version
    FRAME_START,        // server: struct start, then the image's folder, or nothing for `host`
    FRAME_STARTED,      // launcher: a line "SUBJECT[,measured] SENTENCE" for each gap
    FRAME_DATA,         // both: bytes to or from the helper
    FRAME_CREDIT,       // both: uint32 count of further bytes that the other side may send
    FRAME_END_INPUT,    // server: the helper's input ends here
    FRAME_DIAGNOSTICS,  // launcher: bytes of the helper's standard error
    FRAME_DESTROY,      // server
    FRAME_ENDED,        // launcher: nothing of the container is left; why, if it failed
    FRAME_NO_IMAGE,     // launcher: the image's folder is not there
    FRAME_START_DIRECT, // server: as FRAME_START, with pipes in place of FRAME_DATA
    FRAME_PIPES,        // launcher: struct pipe_offer. server: it has opened them, or never will
    FRAME_HEARTBEAT,    // server: uint32 milliseconds of silence after which it counts as gone
    FRAME_START_LINKED, // server: a Unix socket's path in LINK_PATH_BYTES, then as FRAME_START
    FRAME_REMOVE_LAYER, // server: uint32 number of a layer that no container uses
};

// The launcher's own descriptors for the far ends of a helper's input and output.
struct pipe_offer {
    int32_t pid;
    int32_t input;
    int32_t output;
};

struct frame_header {
    uint32_t length;
    uint16_t channel;
    uint16_t type;
};

struct limits {
    uint64_t memory_bytes;
    uint64_t disk_bytes;
    uint64_t inodes;
    uint64_t tasks;
    uint64_t cpu_quota_us;
    uint64_t cpu_period_us;
};

enum root_access {
    ROOT_READ_ONLY,
    ROOT_WRITABLE,
    // What is written, /work included, becomes a new layer.
    ROOT_FILLS_LAYER,
};

struct start {
    struct limits limits;
    uint32_t access;
    // The number that the server has given to the layer of a tenant's image, or 0 for none.
    uint32_t layer;
};
