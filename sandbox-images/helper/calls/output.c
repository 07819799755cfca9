#include "output.h"

#include "../core/pump.h"
#include "../core/support.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#define OUTPUT_COUNT 2
#define TIMEOUT_NS NANOSECONDS_PER_SECOND

static struct pump pump;
static int writing_ends[OUTPUT_COUNT];

void output_create(void) {
    pump.flow = (struct flow){.input_fd = -1, .fds[STREAM_RECORDS] = -1, .credit = UINT64_MAX};

    for (size_t stream = 0; stream < OUTPUT_COUNT; stream++) {
        int ends[2];
        must(pipe2(ends, O_NONBLOCK), "pipe2");
        // Any user may open /dev/stdout.
        must(fchmod(ends[1], 0622), "fchmod");
        writing_ends[stream] = ends[1];
        pump.flow.fds[stream] = ends[0];
        // One byte more, to show that there was more.
        pump.flow.room[stream] = OUTPUT_BYTES + 1;
    }
    if (pump_start(&pump) != 0) {
        die("cannot start a thread");
    }
}

int output_attach(void) {
    for (int stream = 0; stream < OUTPUT_COUNT; stream++) {
        // Opened anew, so that each process has status flags of its own.
        SCOPED_FD fd = reopen(writing_ends[stream], O_WRONLY);
        if (fd < 0 || dup2(fd, STDOUT_FILENO + stream) < 0) {
            return -1;
        }
    }
    return 0;
}

// Unlike a read, poll does not need a pipe's lock.
static bool is_sent(void) {
    struct pollfd pipes[OUTPUT_COUNT];
    for (size_t stream = 0; stream < OUTPUT_COUNT; stream++) {
        int fd = pump.flow.room[stream] > 0 ? pump.flow.fds[stream] : -1;
        pipes[stream] = (struct pollfd){.fd = fd, .events = POLLIN};
    }
    return poll(pipes, OUTPUT_COUNT, 0) == 0 && !pump.flow.is_forwarding;
}

void output_await(void) {
    for (int64_t start = monotonic_ns(); !is_sent() && monotonic_ns() - start < TIMEOUT_NS;) {
        pause_since(start);
    }
}
