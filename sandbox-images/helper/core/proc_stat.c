#include "proc_stat.h"

#include "support.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

// The kernel's PF_FORKNOEXEC, which no user-space header has.
#define FORKED_WITHOUT_EXEC 0x40

// Of /proc/PID/stat.
enum field {
    FIELD_STATE = 3,
    FIELD_PARENT = 4,
    FIELD_SESSION = 6,
    FIELD_FOREGROUND = 8,
    FIELD_FLAGS = 9,
    FIELD_PAGE_FAULTS = 10,
    FIELD_CHILDREN_FAULTS = 11,
    FIELD_CHILDREN_USER_TICKS = 16,
    FIELD_CHILDREN_SYSTEM_TICKS = 17,
    FIELD_THREADS = 20,
    FIELD_START_TICKS = 22,
    FIELD_RSS_PAGES = 24,
    FIELD_CODE_START = 26,
    FIELD_PENDING_SIGNALS = 31,
    FIELD_EXIT_CODE = 52,
};

// Leaves the text empty if there is no such process.
static void read_entry(pid_t pid, const char *name, char *text, size_t room) {
    snprintf(text, room, "/proc/%d/%s", pid, name);
    SCOPED_FD fd = open(text, O_RDONLY);
    ssize_t size = fd < 0 ? -1 : read(fd, text, room - 1);
    text[size < 0 ? 0 : size] = '\0';
}

int64_t cpu_ns_of(pid_t pid) {
    clockid_t clock;
    struct timespec time;
    if (clock_getcpuclockid(pid, &clock) != 0 || clock_gettime(clock, &time) < 0) {
        return 0;
    }
    return time.tv_sec * NANOSECONDS_PER_SECOND + time.tv_nsec;
}

int64_t queued_ns_of(pid_t pid) {
    char text[96];
    read_entry(pid, "schedstat", text, sizeof text);
    const char *second = strchr(text, ' ');
    return second ? strtoll(second, NULL, 10) : 0;
}

// Every fatal signal, and an exit_group, shows in the threads as a pending SIGKILL, so that counts
// only until there is an exit code.
static bool is_killed(char state, const uint64_t *fields) {
    uint64_t code = fields[FIELD_EXIT_CODE];
    bool is_pending = fields[FIELD_PENDING_SIGNALS] >> (SIGKILL - 1) & 1;
    return code == SIGKILL || (code == 0 && is_pending && state != 'Z');
}

struct proc_stat proc_stat_of(pid_t pid) {
    char text[1024];
    read_entry(pid, "stat", text, sizeof text);

    // The name, in brackets, may hold anything. Each later field follows a space.
    const char *cursor = strrchr(text, ')');
    if (!cursor || !cursor[1]) {
        return (struct proc_stat){.pid = pid, .state = 'X', .wait_status = -1};
    }

    char state = cursor[2];
    uint64_t fields[FIELD_EXIT_CODE + 1] = {0};
    for (size_t at = FIELD_STATE; at < COUNT_OF(fields) && (cursor = strchr(cursor, ' ')); at++) {
        fields[at] = strtoull(++cursor, NULL, 10);
    }

    uint64_t tick_ns = NANOSECONDS_PER_SECOND / (uint64_t)sysconf(_SC_CLK_TCK);
    uint64_t children = fields[FIELD_CHILDREN_USER_TICKS] + fields[FIELD_CHILDREN_SYSTEM_TICKS];
    return (struct proc_stat){
        .pid = pid,
        .state = state,
        .parent = (pid_t)fields[FIELD_PARENT],
        .session = (pid_t)fields[FIELD_SESSION],
        .foreground = (pid_t)fields[FIELD_FOREGROUND],
        .threads = (uint32_t)fields[FIELD_THREADS],
        .has_execed = !(fields[FIELD_FLAGS] & FORKED_WITHOUT_EXEC),
        .is_loaded = fields[FIELD_CODE_START] != 0,
        .is_killed = is_killed(state, fields),
        .page_faults = (int64_t)fields[FIELD_PAGE_FAULTS],
        .children_faults = (int64_t)fields[FIELD_CHILDREN_FAULTS],
        .rss_kb = fields[FIELD_RSS_PAGES] * (uint64_t)(getpagesize() / 1024),
        .children_ns = (int64_t)(children * tick_ns),
        .born_ns = (int64_t)(fields[FIELD_START_TICKS] * tick_ns),
        .wait_status = state == 'Z' ? (int)fields[FIELD_EXIT_CODE] : -1,
    };
}

bool has_exited(struct proc_stat stat) {
    return stat.state == 'X' || (stat.state == 'Z' && stat.threads <= 1);
}

bool is_running(struct proc_stat stat) {
    return stat.state == 'R' || stat.state == 'D';
}
