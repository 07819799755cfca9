#include "output.h"

#include "events.h"
#include "stream.h"
#include "support.h"

#include <fcntl.h>
#include <poll.h>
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

static void forward(struct sink *sink) {
    static struct buffer message;

    buffer_clear(&message);
    put_u8(&message, (uint8_t)sink->guest_fd);
    ssize_t count = read(sink->ends[0], buffer_reserve(&message, READ_BYTES), READ_BYTES);

    size_t room = OUTPUT_BYTES + 1 - sink->forwarded;
    if (count > 0 && room > 0) {
        size_t kept = (size_t)count < room ? (size_t)count : room;
        sink->forwarded += kept;
        message.size += kept;
        stream_send(MESSAGE_OUTPUT, &message);
    }
}

// A sendfile that waits for its source holds the lock of the pipe that it writes to. Even a
// non-blocking read waits for that lock, but poll does not.
void output_drain(void) {
    struct pollfd ready[COUNT_OF(sinks)];
    for (size_t index = 0; index < COUNT_OF(sinks); index++) {
        ready[index] = (struct pollfd){.fd = sinks[index].ends[0], .events = POLLIN};
    }

    for (int round = 0; round < READS_PER_DRAIN && poll(ready, COUNT_OF(ready), 0) > 0; round++) {
        for (size_t index = 0; index < COUNT_OF(sinks); index++) {
            if (ready[index].revents & POLLIN) {
                forward(&sinks[index]);
            }
        }
    }
}
