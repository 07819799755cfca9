// What the launcher keeps for one container.
#pragma once

#include "ids.h"
#include "protocol.h"

// The descriptors that the launcher waits on.
enum watch {
    WATCH_PROCESS,     // a pidfd
    WATCH_GATE,        // closes when the helper runs; before that, says why it will not
    WATCH_STREAM,      // the helper's input and output
    WATCH_DIAGNOSTICS, // the helper's standard error
    WATCH_COUNT,
};

struct container {
    unsigned channel;
    // With either, the server has the helper's stream, and only diagnostics are relayed.
    bool is_direct;
    char link_path[LINK_PATH_BYTES + 1];
    int fds[WATCH_COUNT];
    uint32_t watched_events[WATCH_COUNT];
    struct id_range ids;

    bool is_being_killed;
    // Set from when its first process is killed until that is reaped.
    int64_t kill_deadline_ms;
    char failure[512];
    // Set while its processes are gone and its cgroups are not.
    int64_t removal_deadline_ms;

    // What the server sent and the helper has not taken: WINDOW_BYTES of room, or NULL.
    char *input;
    size_t input_bytes;
    size_t uncredited_bytes;
    bool is_input_ending;

    size_t output_credit;
    bool has_output_ended;
    size_t diagnostic_bytes;
};
