#include "oom.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// More than a program can fill while the helper takes a look at /proc.
#define NEAR_BYTES (2u << 20)
#define FILLED_BYTES_PER_NANOSECOND 4

enum memory_file {
    EVENTS_FD = 3,
    USAGE_FD,
    LIMIT_FD,
};

static bool has_files;
// 0 if there is none, or it has yet to be read.
static _Atomic uint64_t limit;

void oom_files_open(void) {
    has_files = fcntl(EVENTS_FD, F_GETFD) >= 0;
}

// 0 if there is none.
static uint64_t number_after(const char *label, enum memory_file file) {
    char text[512];
    ssize_t size = has_files ? pread(file, text, sizeof text - 1, 0) : 0;
    text[size < 0 ? 0 : size] = '\0';
    const char *place = strstr(text, label);
    return place ? strtoull(place + strlen(label), NULL, 10) : 0;
}

uint32_t oom_kills(void) {
    return (uint32_t)number_after("\noom_kill ", EVENTS_FD);
}

// The kernel gives a file its buffer at the first read.
void oom_prepare(void) {
    if (limit == 0) {
        limit = number_after("", LIMIT_FD);
        number_after("", USAGE_FD);
    }
}

uint64_t oom_limit(void) {
    return limit;
}

uint64_t oom_room(void) {
    uint64_t used = limit > 0 ? number_after("", USAGE_FD) : 0;
    return used < limit ? limit - used : 0;
}

int64_t time_to_fill_ns(uint64_t bytes) {
    return (int64_t)(bytes / FILLED_BYTES_PER_NANOSECOND);
}

bool oom_is_near(void) {
    return limit > 0 && oom_room() < NEAR_BYTES;
}
