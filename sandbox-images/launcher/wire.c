#include "wire.h"

#include "support.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

static char received[2 * (sizeof(struct frame_header) + MAX_PAYLOAD_BYTES)];
static size_t received_bytes;
static bool is_open = true;
static bool was_rejected;

// No limit, until the first heartbeat.
static int silence_limit_ms = -1;
static int64_t last_heard_ms;

static void take_heartbeat(const struct frame_header *header, const char *payload) {
    if (header->length != sizeof silence_limit_ms) {
        wire_reject("a bad heartbeat");
        return;
    }

    // So that a write to a link that is cut does not wait for ever either.
    if (silence_limit_ms < 0) {
        fcntl(STDOUT_FILENO, F_SETFL, fcntl(STDOUT_FILENO, F_GETFL) | O_NONBLOCK);
    }
    memcpy(&silence_limit_ms, payload, sizeof silence_limit_ms);
}

static bool becomes_ready(int fd, short events, int timeout_ms) {
    return poll(&(struct pollfd){.fd = fd, .events = events}, 1, timeout_ms) != 0;
}

static void give_up_waiting(void) {
    fprintf(stderr, "The server was silent for %d ms.\n", silence_limit_ms);
    was_rejected = true;
    wire_close();
}

int wire_check_silence(int timeout_ms) {
    if (silence_limit_ms < 0) {
        return timeout_ms;
    }

    int64_t remaining_ms = last_heard_ms + silence_limit_ms - monotonic_ms();
    if (remaining_ms > 0) {
        return timeout_ms >= 0 && timeout_ms < remaining_ms ? timeout_ms : remaining_ms;
    }

    // The heartbeat may have arrived while this process was too busy to read it.
    if (!becomes_ready(STDIN_FILENO, POLLIN, 0)) {
        give_up_waiting();
    }
    return 0;
}

// Returns the size of the frame at the offset, or 0 if it is not whole yet.
static size_t handle_frame_at(size_t offset, frame_handler *handle) {
    struct frame_header header;
    size_t available = received_bytes - offset;
    if (available < sizeof header) {
        return 0;
    }

    memcpy(&header, received + offset, sizeof header);
    if (header.length > MAX_PAYLOAD_BYTES || header.channel >= MAX_CHANNELS) {
        wire_reject("a frame out of bounds");
        return 0;
    }
    if (available < sizeof header + header.length) {
        return 0;
    }

    frame_handler *taker = header.type == FRAME_HEARTBEAT ? take_heartbeat : handle;
    taker(&header, received + offset + sizeof header);
    return sizeof header + header.length;
}

void wire_receive(frame_handler *handle) {
    ssize_t count = read(STDIN_FILENO, received + received_bytes, sizeof received - received_bytes);
    if (count <= 0) {
        wire_close();
        return;
    }
    received_bytes += count;
    last_heard_ms = monotonic_ms();

    size_t offset = 0;
    size_t frame_bytes;
    while (is_open && (frame_bytes = handle_frame_at(offset, handle)) > 0) {
        offset += frame_bytes;
    }

    received_bytes -= offset;
    memmove(received, received + offset, received_bytes);
}

static size_t advance(struct iovec *part, size_t count) {
    size_t step = count < part->iov_len ? count : part->iov_len;
    part->iov_base = (char *)part->iov_base + step;
    part->iov_len -= step;
    return count - step;
}

void wire_send(enum frame_type type, unsigned channel, const void *payload, size_t length) {
    struct frame_header header = {.length = length, .channel = channel, .type = type};
    struct iovec parts[] = {{&header, sizeof header}, {(void *)payload, length}};

    while (is_open && parts[0].iov_len + parts[1].iov_len > 0) {
        ssize_t count = writev(STDOUT_FILENO, parts, 2);
        if (count >= 0) {
            advance(&parts[1], advance(&parts[0], count));
        } else if (errno == EAGAIN) {
            if (!becomes_ready(STDOUT_FILENO, POLLOUT, silence_limit_ms)) {
                give_up_waiting();
            }
        } else if (errno != EINTR) {
            wire_close();
        }
    }
}

void wire_send_text(enum frame_type type, unsigned channel, const char *text) {
    wire_send(type, channel, text, strlen(text));
}

void wire_reject(const char *fault) {
    fprintf(stderr, "The server sent %s.\n", fault);
    was_rejected = true;
    wire_close();
}

void wire_close(void) {
    is_open = false;
}

bool wire_is_open(void) {
    return is_open;
}

bool wire_was_rejected(void) {
    return was_rejected;
}
