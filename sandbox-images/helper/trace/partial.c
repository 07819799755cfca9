#include "partial.h"

#include <limits.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/uio.h>

struct vector {
    uint64_t address;
    size_t count;
    struct iovec items[IOV_MAX];
};

// The count is 0 if it cannot be read. It is valid until the next call.
static const struct vector *vector_of(const struct tracee *tracee, struct buffers buffers) {
    static struct vector vector;
    const uint64_t *given = &tracee->call.arguments[buffers.argument];
    struct msghdr message = {0};
    if (buffers.kind == TRANSFER_MESSAGE) {
        tracee_read(tracee, given[0], &message, sizeof message);
    } else if (buffers.argument + 1 < ARGUMENT_COUNT) {
        message = (struct msghdr){.msg_iov = (struct iovec *)given[0], .msg_iovlen = given[1]};
    }

    vector.address = (uintptr_t)message.msg_iov;
    size_t size = message.msg_iovlen * sizeof *vector.items;
    bool is_read = message.msg_iovlen <= IOV_MAX &&
                   tracee_read(tracee, vector.address, vector.items, size) == size;
    vector.count = is_read ? message.msg_iovlen : 0;
    return &vector;
}

uint64_t partial_size(const struct tracee *tracee, struct buffers buffers) {
    if (buffers.kind == TRANSFER_NONE || buffers.argument >= ARGUMENT_COUNT) {
        return 0;
    }
    if (buffers.kind == TRANSFER_COUNT) {
        return tracee->call.arguments[buffers.argument];
    }

    const struct vector *vector = vector_of(tracee, buffers);
    uint64_t size = 0;
    for (size_t index = 0; index < vector->count; index++) {
        size += vector->items[index].iov_len;
    }
    return size;
}

// Patches the buffers in which the two ends fall, and gives the part of the array that is left.
static bool trim_vector(struct tracee *tracee, const struct vector *vector, uint64_t start,
                        uint64_t end, uint64_t *address, uint64_t *count) {
    uint64_t offset = 0;
    *count = 0;
    for (size_t index = 0; index < vector->count; offset += vector->items[index++].iov_len) {
        struct iovec item = vector->items[index];
        uint64_t place = vector->address + index * sizeof item;
        if (offset + item.iov_len <= start) {
            continue;
        }

        uint64_t skipped = start > offset ? start - offset : 0;
        uint64_t kept = (end - offset < item.iov_len ? end - offset : item.iov_len) - skipped;
        if ((skipped > 0 && !tracee_patch(tracee, place, (uintptr_t)item.iov_base + skipped)) ||
            (kept < item.iov_len &&
             !tracee_patch(tracee, place + offsetof(struct iovec, iov_len), kept))) {
            return false;
        }
        *address = (*count)++ == 0 ? place : *address;
        if (offset + item.iov_len >= end) {
            return true;
        }
    }
    return false;
}

bool partial_apply(struct tracee *tracee, struct buffers buffers, uint64_t start, uint64_t end) {
    const uint64_t *arguments = tracee->call.arguments;
    int index = buffers.argument;
    if (buffers.kind == TRANSFER_COUNT) {
        // The buffer comes before its count. sendfile has none, and keeps its own place.
        if (start > 0 && tracee->call.number != SYS_sendfile) {
            tracee_change_argument(tracee, index - 1, arguments[index - 1] + start);
        }
        tracee_change_argument(tracee, index, end - start);
        return true;
    }

    uint64_t address = 0;
    uint64_t count;
    if (!trim_vector(tracee, vector_of(tracee, buffers), start, end, &address, &count)) {
        return false;
    }
    if (buffers.kind == TRANSFER_VECTOR) {
        tracee_change_argument(tracee, index, address);
        tracee_change_argument(tracee, index + 1, count);
        return true;
    }

    // Ancillary data goes with the first byte.
    uint64_t message = arguments[index];
    return tracee_patch(tracee, message + offsetof(struct msghdr, msg_iov), address) &&
           tracee_patch(tracee, message + offsetof(struct msghdr, msg_iovlen), count) &&
           (start == 0 ||
            tracee_patch(tracee, message + offsetof(struct msghdr, msg_controllen), 0));
}
