#include "support.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define THREAD_STACK_BYTES (256u << 10)
#define SHORTEST_PAUSE_US 50
#define LONGEST_PAUSE_US 10000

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

static int64_t read_clock(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * NANOSECONDS_PER_SECOND + now.tv_nsec;
}

int64_t monotonic_ns(void) {
    return read_clock(CLOCK_MONOTONIC);
}

int64_t thread_cpu_ns(void) {
    return read_clock(CLOCK_THREAD_CPUTIME_ID);
}

struct timespec timespec_of(int64_t ns) {
    return (struct timespec){ns / NANOSECONDS_PER_SECOND, ns % NANOSECONDS_PER_SECOND};
}

void pause_since(int64_t start_ns) {
    int64_t pause_us =
        SHORTEST_PAUSE_US + (monotonic_ns() - start_ns) / NANOSECONDS_PER_MICROSECOND / 4;
    usleep((useconds_t)(pause_us < LONGEST_PAUSE_US ? pause_us : LONGEST_PAUSE_US));
}

int start_thread(void *(*run)(void *), void *argument) {
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, THREAD_STACK_BYTES);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    int error = pthread_create(&thread, &attributes, run, argument);
    pthread_attr_destroy(&attributes);
    return error;
}

bool thread_exists(pid_t thread) {
    return tgkill(getpid(), thread, 0) == 0;
}

int write_whole(int fd, const void *bytes, size_t count) {
    for (size_t done = 0; done < count;) {
        ssize_t written = write(fd, (const char *)bytes + done, count - done);
        if (written < 0) {
            return -1;
        }
        done += (size_t)written;
    }
    return 0;
}

int open_quietly(int directory, const char *name, int flags) {
    // O_NOATIME is refused on files whose owner is not mapped, all on read-only mounts.
    int fd = openat(directory, name, flags | O_NOATIME);
    return fd < 0 && errno == EPERM ? openat(directory, name, flags) : fd;
}

struct handle_path path_of(int handle) {
    struct handle_path path;
    snprintf(path.text, sizeof path.text, "/proc/self/fd/%d", handle);
    return path;
}

int reopen(int handle, int flags) {
    return open(path_of(handle).text, flags);
}

int reopen_to_read(int handle) {
    return open_quietly(AT_FDCWD, path_of(handle).text, O_RDONLY | O_NONBLOCK);
}

int copy_descriptor(pid_t pid, int number) {
    SCOPED_FD process = (int)syscall(SYS_pidfd_open, pid, 0);
    return (int)syscall(SYS_pidfd_getfd, process, number, 0);
}

bool is_dots(const char *name) {
    return strcmp(name, ".") == 0 || strcmp(name, "..") == 0;
}
