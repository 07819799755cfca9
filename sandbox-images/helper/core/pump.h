// A thread that moves one job's bytes between its pipes, or its terminal, and the server.
//
// It is a thread because any use of a pipe can hang: a sendfile or splice that waits for its other
// side holds the pipe's lock, and even a non-blocking read waits for that. So a guest can stall its
// own job's streams, but not the helper, which goes on to enforce the job's limits.
//
// Other threads change only the atomic fields, and the free part of `input`.
#pragma once

#include "buffer.h"
#include "protocol.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <sys/types.h>

// Everything that describes one use of a pump. Descriptors are -1 when unused, and are closed by
// it.
struct flow {
    uint32_t job;
    int64_t start_ns;
    int input_fd;
    int fds[STREAM_COUNT];
    bool is_terminal;
    // How many more bytes of each stream are forwarded. The rest is read and dropped.
    _Atomic uint64_t room[STREAM_COUNT];
    // How many more bytes of the two outputs the server is ready for. At 0 they are left unread.
    _Atomic uint64_t credit;

    _Atomic uint64_t fed;
    _Atomic uint64_t taken;
    _Atomic bool is_input_ending;
    // For a terminal whose input has ended: when to look at it next, and the pause before that.
    int64_t next_ending_ns;
    int ending_pause_ms;
    // The last key was an end of file, typed outside canonical mode.
    bool was_ended_raw;
    // Rows in the high half and columns in the low one, or 0 when there is no change to make.
    _Atomic uint32_t new_size;

    // Between reading a pipe and having sent what it read.
    _Atomic bool is_forwarding;
    // The records have ended, and so the job has, whatever it leaves running.
    _Atomic bool has_ended;
    // Called on the pump's thread at that moment. It sets `has_ended` and completes the fields
    // below.
    void (*mark_ended)(struct flow *flow);

    // For the ENDED message.
    bool is_memory_measured;
    _Atomic uint32_t memory_kills;
    _Atomic uint8_t stop_reason;
    _Atomic int64_t cpu_ns;
    _Atomic int64_t queued_ns;
    _Atomic uint64_t largest_rss_kb;
    _Atomic uint64_t largest_mapped_kb;
};

// Starts as zeros, and may be used again once it is not running.
struct pump {
    _Atomic bool is_running;
    // Set before the job ends, and cleared by whoever finds that the thread is gone.
    _Atomic pid_t thread;
    int wake_fd;
    // A ring of INPUT_WINDOW_BYTES.
    struct buffer input;
    struct buffer message;
    struct buffer last_records;
    struct flow flow;
};

// With `flow` filled in. Returns 0, or -1 with errno and leaves the descriptors to the caller.
int pump_start(struct pump *pump);

// After changing one of the atomic fields.
void pump_wake(const struct pump *pump);

void pump_feed(struct pump *pump, struct reader bytes);

// Sends the ENDED message. Only the pump does this, unless it could not be started.
void pump_report_end(struct pump *pump);
