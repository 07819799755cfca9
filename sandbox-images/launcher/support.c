#include "support.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

static int death_fd = STDERR_FILENO;
static char failure[512];
static bool has_codes;
static const char *failure_step = "";

static void describe_failure(const char *what, va_list arguments) {
    int cause = errno;
    char action[384];
    vsnprintf(action, sizeof action, what, arguments);
    char code[48] = "";
    if (has_codes) {
        format_text(code, sizeof code, "<%d:%s>", cause, failure_step);
    }
    failure_step = "";
    format_text(failure, sizeof failure, "%sCannot %s: %s.", code, action, strerror(cause));
    errno = cause;
}

void die(const char *what, ...) {
    va_list arguments;
    va_start(arguments, what);
    describe_failure(what, arguments);
    va_end(arguments);

    dprintf(death_fd, "%s", failure);
    _exit(1);
}

void use_failure_codes(void) {
    has_codes = true;
}

void set_failure_step(const char *step) {
    failure_step = step;
}

void report_death_to(int fd) {
    death_fd = fd;
}

bool fail(const char *what, ...) {
    va_list arguments;
    va_start(arguments, what);
    describe_failure(what, arguments);
    va_end(arguments);
    return false;
}

bool fail_as_reported(int fd) {
    ssize_t count = read(fd, failure, sizeof failure - 1);
    failure[count > 0 ? count : 0] = '\0';
    return false;
}

const char *last_failure(void) {
    return failure;
}

bool format_text(char *buffer, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(buffer, size, format, arguments);
    va_end(arguments);

    if (length < 0 || (size_t)length >= size) {
        errno = ENAMETOOLONG;
        return false;
    }
    return true;
}

void append_line(char *buffer, size_t size, const char *line) {
    size_t used = strlen(buffer);
    if (!format_text(buffer + used, size - used, "%s\n", line)) {
        buffer[used] = '\0';
    }
}

bool has_word(const char *list, const char *word) {
    static const char separators[] = ", \n";
    while (*list != '\0') {
        size_t length = strcspn(list, separators);
        if (length == strlen(word) && strncmp(list, word, length) == 0) {
            return true;
        }
        list += length;
        list += strspn(list, separators);
    }
    return false;
}

bool write_text(int folder, const char *name, const char *format, ...) {
    char text[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    CLOSED_AT_SCOPE_END int fd = openat(folder, name, O_WRONLY | O_CLOEXEC);
    return fd >= 0 && write(fd, text, strlen(text)) >= 0;
}

bool read_text(int folder, const char *name, char *buffer, size_t size) {
    CLOSED_AT_SCOPE_END int fd = openat(folder, name, O_RDONLY | O_CLOEXEC);
    ssize_t length = fd < 0 ? -1 : read(fd, buffer, size - 1);
    buffer[length < 0 ? 0 : length] = '\0';
    return length >= 0;
}

int connect_to(const char *socket_path) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (!format_text(address.sun_path, sizeof address.sun_path, "%s", socket_path) ||
        connect(fd, (struct sockaddr *)&address, sizeof address) < 0) {
        close_if_open(&fd);
    }
    return fd;
}

int open_folder(int parent, const char *name) {
    return openat(parent, name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

void close_if_open(int *fd) {
    if (*fd >= 0) {
        // This runs on the way out of functions that have just failed.
        int cause = errno;
        close(*fd);
        *fd = -1;
        errno = cause;
    }
}

int64_t monotonic_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

void sleep_ms(int duration_ms) {
    poll(NULL, 0, duration_ms);
}
