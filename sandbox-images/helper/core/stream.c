#include "stream.h"

#include "support.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#define READ_BYTES (256u << 10)
#define PART_BYTES (128u << 10)

static struct buffer input;
static pthread_mutex_t sending = PTHREAD_MUTEX_INITIALIZER;

// The guests go first: one of them may hold the lock of a pipe that a pump is waiting for, and that
// pump would keep the helper from ending.
static _Noreturn void end_sandbox(void) {
    kill(-1, SIGKILL);
    _exit(0);
}

pid_t stream_fork_with_request(void) {
    madvise(input.bytes, input.capacity, MADV_DOFORK);
    pid_t pid = fork();
    int error = errno;
    if (pid != 0) {
        must(madvise(input.bytes, input.capacity, MADV_DONTFORK), "madvise");
    }
    errno = error;
    return pid;
}

void stream_receive(request_handler *handle) {
    ssize_t count = read(STDIN_FILENO, buffer_reserve(&input, READ_BYTES), READ_BYTES);
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) {
        return;
    }
    if (count <= 0) {
        end_sandbox();
    }
    input.size += (size_t)count;

    struct reader unread = {.next = input.bytes, .left = input.size};
    while (unread.left >= sizeof(uint32_t)) {
        struct reader header = unread;
        if (take_count(&header, MAX_FRAME_BYTES) > header.left) {
            break;
        }
        struct reader request = take_bytes(&unread);
        uint8_t type = take_u8(&request);
        handle(type, &request);
    }

    if (unread.left == 0) {
        buffer_clear(&input);
    } else if (unread.left < input.size) {
        memmove(input.bytes, unread.next, unread.left);
        input.size = unread.left;
    }
}

static void write_all(struct iovec *parts, int count) {
    while (count > 0) {
        ssize_t written = writev(STDOUT_FILENO, parts, count);
        if (written < 0) {
            if (errno != EINTR && errno != EAGAIN) {
                end_sandbox();
            }
            poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, -1);
            continue;
        }

        for (; count > 0 && (size_t)written >= parts->iov_len; parts++, count--) {
            written -= (ssize_t)parts->iov_len;
        }
        if (count > 0) {
            parts->iov_base = (uint8_t *)parts->iov_base + written;
            parts->iov_len -= (size_t)written;
        }
    }
}

void stream_send_after(enum message_type first_type, struct buffer *first, enum message_type type,
                       struct buffer *payload) {
    struct __attribute__((packed)) {
        uint32_t length;
        uint8_t type;
    } headers[] = {{(uint32_t)first->size + 1, first_type}, {(uint32_t)payload->size + 1, type}};
    struct iovec parts[] = {
        {&headers[0], sizeof headers[0]},
        {first->bytes, first->size},
        {&headers[1], sizeof headers[1]},
        {payload->bytes, payload->size},
    };

    int skipped = first->size > 0 ? 0 : 2;
    pthread_mutex_lock(&sending);
    write_all(parts + skipped, (int)COUNT_OF(parts) - skipped);
    pthread_mutex_unlock(&sending);
    buffer_clear(first);
    buffer_clear(payload);
}

void stream_send(enum message_type type, struct buffer *payload) {
    stream_send_after(type, &(struct buffer){0}, type, payload);
}

size_t stream_send_part(struct buffer *reply) {
    size_t size = reply->size;
    if (size < PART_BYTES) {
        return 0;
    }
    stream_send(MESSAGE_PART, reply);
    return size;
}
