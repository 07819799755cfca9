#include "oom.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EVENTS_FD 3

static int events = -1;

void oom_counter_open(void) {
    events = fcntl(EVENTS_FD, F_GETFD) < 0 ? -1 : EVENTS_FD;
}

uint32_t oom_kills(void) {
    static const char label[] = "\noom_kill ";

    char text[512];
    ssize_t size = pread(events, text, sizeof text - 1, 0);
    text[size < 0 ? 0 : size] = '\0';
    const char *line = strstr(text, label);
    return line ? (uint32_t)strtoul(line + strlen(label), NULL, 10) : 0;
}
