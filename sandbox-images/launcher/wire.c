#include "wire.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

static char received[2 * (sizeof(struct frame_header) + MAX_PAYLOAD_BYTES)];
static size_t received_bytes;
static bool is_open = true;
static bool was_rejected;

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

    handle(&header, received + offset + sizeof header);
    return sizeof header + header.length;
}

void wire_receive(frame_handler *handle) {
    ssize_t count = read(STDIN_FILENO, received + received_bytes, sizeof received - received_bytes);
    if (count <= 0) {
        wire_close();
        return;
    }
    received_bytes += count;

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
