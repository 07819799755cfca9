#include "tools.h"

#include "mappings.h"
#include "suspension.h"
#include "trace.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <unistd.h>

// Every sanitizer exports this, from GCC's libraries and from a program that Clang has linked.
#define SANITIZER_SYMBOL "__sanitizer_set_report_path"
// The names of a file's dynamic symbols lie within this much of its start.
#define SEARCHED_BYTES (256u << 10)

// `head` maps the start of a file.
static bool is_sanitizer(const struct tracee *tracee, const struct mapping *head) {
    // As a rule the C library, which then need not be read for every process.
    static struct mapping last_other;
    static char bytes[SEARCHED_BYTES];
    if (is_same_file(head, &last_other)) {
        return false;
    }

    size_t size = head->end - head->start < sizeof bytes ? head->end - head->start : sizeof bytes;
    size = tracee_read(tracee, head->start, bytes, size);
    bool is_found = memmem(bytes, size, SANITIZER_SYMBOL, sizeof SANITIZER_SYMBOL);
    last_other = is_found ? last_other : *head;
    return is_found;
}

// `site` is the address after an instruction.
static struct code_range range_around(const struct tracee *tracee, uint64_t site) {
    struct mapping mapping, head;
    if (!find_mapping(tracee, site - 1, &mapping, &head)) {
        return (struct code_range){site - 1, site, false};
    }
    return (struct code_range){mapping.start, mapping.end,
                               head.inode && is_sanitizer(tracee, &head)};
}

static bool is_by_sanitizer(struct tracee *tracee) {
    struct tooling *tooling = &tracee->tooling;
    uint64_t site = tracee->call.site;
    for (size_t index = 0; index < KNOWN_RANGES; index++) {
        if (tooling->ranges[index].start < site && site <= tooling->ranges[index].end) {
            return tooling->ranges[index].is_sanitizer;
        }
    }

    struct code_range range = range_around(tracee, site);
    tooling->ranges[tooling->next_range++ % KNOWN_RANGES] = range;
    return range.is_sanitizer;
}

static bool names_valgrinds_file(const struct tracee *tracee, int argument) {
    char path[PATH_MAX] = "";
    tracee_read_string(tracee, tracee->call.arguments[argument], path, sizeof path - 1);
    const char *name = basename(path);
    return fnmatch("vgdb-pipe-*", name, 0) == 0 || fnmatch("valgrind_proc_*", name, 0) == 0;
}

// Its first call and its first F_DUPFD come before the program is even loaded.
static bool is_by_valgrind(struct tracee *tracee) {
    struct tooling *tooling = &tracee->tooling;
    const struct call *call = &tracee->call;
    bool is_copy = call->number == SYS_fcntl && call->arguments[1] == F_DUPFD;
    if (tools_are_starting(tracee)) {
        tooling->own_site = tooling->own_site ? tooling->own_site : call->site;
        tooling->first_reserved_fd = is_copy ? (int)call->arguments[2] : 0;
        return true;
    }
    if (call->site != tooling->own_site) {
        return false;
    }

    switch (call->number) {
#if defined(__x86_64__)
    case SYS_unlink:
    case SYS_mknod:
        return names_valgrinds_file(tracee, 0);
    case SYS_pipe:
#endif
    case SYS_pipe2:
        // Each process begins with one, as the lock that its threads take in turn.
        return !tooling->has_lock_pipe && (tooling->has_lock_pipe = true);
    case SYS_unlinkat:
    case SYS_mknodat:
        return names_valgrinds_file(tracee, 1);
    case SYS_fcntl:
    case SYS_close:
        return (int)call->arguments[is_copy ? 2 : 0] >= tooling->first_reserved_fd;
#if defined(__x86_64__)
    case SYS_open:
#endif
    case SYS_openat:
    case SYS_read:
    case SYS_pread64:
    case SYS_write:
        return true;
    default:
        return false;
    }
}

static bool names_proc(const struct tracee *tracee, int argument) {
    char path[PATH_MAX] = "";
    tracee_read_string(tracee, tracee->call.arguments[argument], path, sizeof path - 1);
    return fnmatch("/proc/*", path, 0) == 0 && !strstr(path, "..") && !strstr(path, "/cwd") &&
           !strstr(path, "/root") && !strstr(path, "/fd");
}

// Of files, it only looks at /proc and writes its reports.
static bool is_sanitizers_routine(const struct tracee *tracee) {
    const struct call *call = &tracee->call;
    switch (call->number) {
#if defined(__x86_64__)
    case SYS_open:
        return names_proc(tracee, 0);
#endif
    case SYS_openat:
        return names_proc(tracee, 1);
    case SYS_write:
        return call->arguments[0] == STDERR_FILENO;
    default:
        return trace_has_flag(call->number, PLAN_SANITIZERS) || suspension_starts_checker(call);
    }
}

enum tool_call tools_classify(struct tracee *tracee) {
    if (tracee->tooling.is_valgrind) {
        return is_by_valgrind(tracee) ? TOOL_ROUTINE : TOOL_NONE;
    }
    if (!is_by_sanitizer(tracee)) {
        return TOOL_NONE;
    }
    return is_sanitizers_routine(tracee) ? TOOL_ROUTINE : TOOL_OTHER;
}

bool tools_are_starting(const struct tracee *tracee) {
    return tracee->tooling.is_valgrind && !tracee->tooling.first_reserved_fd;
}

void tools_inherit(const struct tracee *parent, struct tracee *child) {
    child->tooling = parent->tooling;
    child->tooling.has_lock_pipe = child->pid == parent->pid;
}

// Only the image's own valgrind counts, and no guest can write to that.
void tools_note_exec(struct tracee *tracee) {
    char link[32];
    char path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/%d/exe", tracee->tid);
    struct statvfs mount;
    bool is_valgrind = readlink(link, path, sizeof path - 1) > 0 &&
                       fnmatch("*/valgrind/*-linux", path, 0) == 0 && statvfs(link, &mount) == 0 &&
                       (mount.f_flag & ST_RDONLY);
    tracee->tooling = (struct tooling){.is_valgrind = is_valgrind};
}
