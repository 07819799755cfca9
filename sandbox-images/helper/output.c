#include "output.h"

#include "events.h"
#include "stream.h"
#include "support.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define READ_BYTES (64u << 10)
// Enough to empty the largest pipe, while a flood cannot keep the helper here.
#define READS_PER_DRAIN 17

static struct sink {
    int guest_fd;
    int ends[2];
    size_t forwarded;
} sinks[] = {{.guest_fd = STDOUT_FILENO}, {.guest_fd = STDERR_FILENO}};

void output_create(void) {
    for (struct sink *sink = sinks; sink < sinks + COUNT_OF(sinks); sink++) {
        must(pipe2(sink->ends, O_NONBLOCK), "pipe2");
        // Any user may open /dev/stdout.
        must(fchmod(sink->ends[1], 0622), "fchmod");
        must(events_watch(sink->ends[0], SOURCE_OUTPUT, 0), "epoll_ctl");
    }
}

int output_attach(void) {
    for (const struct sink *sink = sinks; sink < sinks + COUNT_OF(sinks); sink++) {
        // Opened anew, so that each process has status flags of its own.
        char path[32];
        snprintf(path, sizeof path, "/proc/self/fd/%d", sink->ends[1]);
        SCOPED_FD fd = open(path, O_WRONLY);
        if (fd < 0 || dup2(fd, sink->guest_fd) < 0) {
            return -1;
        }
    }
    return 0;
}

static void drain(struct sink *sink) {
    static struct buffer message;

    for (int round = 0; round < READS_PER_DRAIN; round++) {
        buffer_clear(&message);
        put_u8(&message, (uint8_t)sink->guest_fd);
        ssize_t count = read(sink->ends[0], buffer_reserve(&message, READ_BYTES), READ_BYTES);
        if (count <= 0) {
            return;
        }

        size_t room = OUTPUT_BYTES + 1 - sink->forwarded;
        size_t kept = (size_t)count < room ? (size_t)count : room;
        if (kept > 0) {
            sink->forwarded += kept;
            message.size += kept;
            stream_send(MESSAGE_OUTPUT, &message);
        }
    }
}

void output_drain(void) {
    for (struct sink *sink = sinks; sink < sinks + COUNT_OF(sinks); sink++) {
        drain(sink);
    }
}
