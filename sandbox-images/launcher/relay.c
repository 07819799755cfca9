// Output is read from a helper only while the server has given credit for it, so it waits in the
// helper's socket and takes none of our memory. Input that the socket has no room for waits here,
// and the window bounds it.
#include "relay.h"

#include "events.h"
#include "wire.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum {
    MAX_DIAGNOSTIC_BYTES = 4096,
    MAX_REMAINDER_BYTES = 1024 * 1024,
};

static char transfer[MAX_PAYLOAD_BYTES];

static size_t smaller(size_t one, size_t other) {
    return one < other ? one : other;
}

static void update_interest(struct container *container) {
    bool wants_output = container->output_credit > 0 && !container->has_output_ended;
    uint32_t events = (wants_output ? EPOLLIN : 0) | (container->input_bytes > 0 ? EPOLLOUT : 0);
    events_watch(container, WATCH_STREAM, events);
}

void relay_begin(struct container *container) {
    container->output_credit = WINDOW_BYTES;
    update_interest(container);
    events_watch(container, WATCH_DIAGNOSTICS, EPOLLIN);
}

// Returns how many bytes are dealt with. Those that a helper will never read count as taken.
static size_t give_to_helper(struct container *container, const char *bytes, size_t length) {
    ssize_t count = send(container->fds[WATCH_STREAM], bytes, length, MSG_DONTWAIT | MSG_NOSIGNAL);
    size_t taken = count >= 0 ? (size_t)count : errno == EAGAIN ? 0 : length;

    container->uncredited_bytes += taken;
    if (container->uncredited_bytes >= CREDIT_STEP_BYTES) {
        uint32_t credit = container->uncredited_bytes;
        wire_send(FRAME_CREDIT, container->channel, &credit, sizeof credit);
        container->uncredited_bytes = 0;
    }
    return taken;
}

static void drop_input(struct container *container) {
    free(container->input);
    container->input = NULL;
    container->input_bytes = 0;
}

static void flush_input(struct container *container) {
    if (container->input_bytes > 0) {
        size_t taken = give_to_helper(container, container->input, container->input_bytes);
        container->input_bytes -= taken;
        memmove(container->input, container->input + taken, container->input_bytes);
    }

    if (container->input_bytes == 0) {
        drop_input(container);
        if (container->is_input_ending) {
            shutdown(container->fds[WATCH_STREAM], SHUT_WR);
        }
    }
}

void relay_input(struct container *container, const char *bytes, size_t length) {
    if (container->input_bytes + length > WINDOW_BYTES) {
        wire_reject("more than its credit");
        return;
    }

    size_t taken = container->input_bytes == 0 ? give_to_helper(container, bytes, length) : 0;
    if (taken == length) {
        return;
    }

    if (container->input == NULL && (container->input = malloc(WINDOW_BYTES)) == NULL) {
        wire_reject("more than there is memory for");
        return;
    }
    memcpy(container->input + container->input_bytes, bytes + taken, length - taken);
    container->input_bytes += length - taken;
    update_interest(container);
}

void relay_end_input(struct container *container) {
    container->is_input_ending = true;
    flush_input(container);
    update_interest(container);
}

void relay_credit(struct container *container, uint32_t bytes) {
    container->output_credit += bytes;
    update_interest(container);
}

// Returns whether there may be more to read.
static bool forward_output(struct container *container) {
    size_t wanted = smaller(container->output_credit, sizeof transfer);
    if (wanted == 0) {
        return false;
    }

    ssize_t count = recv(container->fds[WATCH_STREAM], transfer, wanted, MSG_DONTWAIT);
    if (count <= 0) {
        container->has_output_ended = count == 0 || errno != EAGAIN;
        return false;
    }

    container->output_credit -= count;
    wire_send(FRAME_DATA, container->channel, transfer, count);
    return true;
}

// One piece at a time, so that a flood takes turns with the other containers.
void relay_stream_ready(struct container *container, uint32_t events) {
    if (events != EPOLLIN) {
        flush_input(container);
    }
    if (events != EPOLLOUT) {
        forward_output(container);
    }
    update_interest(container);
}

// What comes after the first of it is read and dropped, so that the helper never blocks on it.
void relay_diagnostics_ready(struct container *container) {
    ssize_t count =
        recv(container->fds[WATCH_DIAGNOSTICS], transfer, sizeof transfer, MSG_DONTWAIT);
    if (count <= 0) {
        if (count == 0 || errno != EAGAIN) {
            events_close(container, WATCH_DIAGNOSTICS);
        }
        return;
    }

    size_t kept = smaller(count, MAX_DIAGNOSTIC_BYTES - container->diagnostic_bytes);
    if (kept > 0) {
        container->diagnostic_bytes += kept;
        wire_send(FRAME_DIAGNOSTICS, container->channel, transfer, kept);
    }
}

void relay_remainder(struct container *container) {
    container->output_credit = MAX_REMAINDER_BYTES;
    while (forward_output(container)) {
    }
    relay_diagnostics_ready(container);
}

void relay_close(struct container *container) {
    drop_input(container);
    events_close(container, WATCH_STREAM);
    events_close(container, WATCH_DIAGNOSTICS);
}
