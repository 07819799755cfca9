#include "support.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

_Noreturn void die(const char *what) {
    dprintf(STDERR_FILENO, "callbox helper: %s\n", what);
    _exit(1);
}

long must(long result, const char *what) {
    if (result < 0) {
        char message[256];
        snprintf(message, sizeof message, "%s: %s", what, strerror(errno));
        die(message);
    }
    return result;
}

void close_scoped(const int *fd) {
    int saved = errno;
    if (*fd >= 0) {
        close(*fd);
    }
    errno = saved;
}

int64_t monotonic_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * NANOSECONDS_PER_SECOND + now.tv_nsec;
}
