#include "trace.h"

#include "../core/records.h"
#include "../core/support.h"
#include "callers.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MAX_NUMBER 1024
#define MAX_CAPTURES 12
#define MAX_CAPTURE_BYTES 4200
#define MAX_DESCRIPTORS 4096

enum stage {
    KEEPING_ALL,
    KEEPING_ESSENTIALS,
    KEEPING_NOTHING,
};

struct __attribute__((packed)) capture {
    uint8_t moment;
    // An earlier capture's index, or NO_INDEX when `place` is an argument's.
    uint8_t parent;
    uint8_t length;
    uint32_t place;
    uint32_t stride;
    uint32_t most;
    uint32_t unit;
};

struct plan {
    uint8_t flags;
    uint32_t count;
    const struct capture *captures;
};

// Where a capture's first copy lies in the record.
struct copy {
    size_t offset;
    size_t size;
};

static struct plan plans[MAX_NUMBER];
static enum stage stage;
static uint32_t calls_left;
static uint64_t byte_limits[KEEPING_NOTHING];

static bool is_valid(const struct capture *capture, uint32_t index) {
    bool has_source =
        capture->parent == NO_INDEX ? capture->place < ARGUMENT_COUNT : capture->parent < index;
    return has_source && capture->length <= LENGTH_FIXED && capture->most <= MAX_CAPTURE_BYTES;
}

void trace_take(struct reader *order) {
    bool wants_findings = take_u8(order);
    calls_left = take_u32(order);
    stage = calls_left > 0 ? KEEPING_ALL : wants_findings ? KEEPING_ESSENTIALS : KEEPING_NOTHING;
    // Of the execs that look for the program along PATH, a trace lists only the one that succeeds.
    calls_left -= calls_left > 0;
    byte_limits[KEEPING_ALL] = take_u32(order);
    byte_limits[KEEPING_ESSENTIALS] = take_u32(order);

    for (uint32_t left = take_count(order, MAX_NUMBER); left > 0; left--) {
        struct plan *plan = &plans[take_count(order, MAX_NUMBER - 1)];
        plan->flags = take_u8(order);
        struct reader captures = take_bytes(order);
        plan->captures = (const struct capture *)captures.next;
        plan->count = (uint32_t)(captures.left / sizeof *plan->captures);
        for (uint32_t index = 0; index < plan->count; index++) {
            if (index >= MAX_CAPTURES || !is_valid(&plan->captures[index], index)) {
                die("a bad capture");
            }
        }
    }
}

static const struct plan *plan_for(uint32_t number) {
    static const struct plan none;
    return number < MAX_NUMBER ? &plans[number] : &none;
}

bool trace_has_flag(uint32_t number, enum plan_flag flag) {
    return plan_for(number)->flags & flag;
}

static struct buffer *begin_event(enum trace_event event, pid_t id) {
    struct buffer *record = record_continue(RECORD_TRACE);
    put_u8(record, (uint8_t)event);
    put_u32(record, (uint32_t)id);
    return record;
}

static void cut(void) {
    begin_event(TRACE_CUT, ++stage);
}

static bool is_recording(void) {
    while (stage < KEEPING_NOTHING && records_trace_size() > byte_limits[stage]) {
        cut();
    }
    return stage < KEEPING_NOTHING;
}

static struct copy put_region(struct buffer *record, const struct tracee *tracee,
                              const struct capture *capture, uint64_t address, int64_t result) {
    uint64_t size = capture->most;
    if (capture->length <= LENGTH_RESULT) {
        uint64_t count = capture->length == LENGTH_RESULT ? (uint64_t)(result < 0 ? 0 : result)
                                                          : tracee->call.arguments[capture->length];
        size = count < size && count * capture->unit < size ? count * capture->unit : size;
    }

    put_u64(record, address);
    size_t start = open_bytes(record);
    uint8_t *room = buffer_reserve(record, size);
    record->size += capture->length == LENGTH_STRING
                        ? tracee_read_string(tracee, address, (char *)room, size)
                        : tracee_read(tracee, address, room, size);
    close_bytes(record, start);
    return (struct copy){start, record->size - start};
}

static struct copy put_capture(struct buffer *record, const struct tracee *tracee,
                               const struct capture *capture, const struct copy *copies,
                               int64_t result) {
    struct copy first = {0};
    if (capture->parent == NO_INDEX) {
        uint64_t address = tracee->call.arguments[capture->place];
        return address ? put_region(record, tracee, capture, address, result) : first;
    }

    struct copy parent = copies[capture->parent];
    uint64_t address;
    for (size_t at = capture->place; at + sizeof address <= parent.size; at += capture->stride) {
        memcpy(&address, record->bytes + parent.offset + at, sizeof address);
        if (address) {
            struct copy copy = put_region(record, tracee, capture, address, result);
            first = first.offset ? first : copy;
        }
        if (capture->stride == 0 || (!address && capture->length == LENGTH_STRING)) {
            break;
        }
    }
    return first;
}

static void put_regions(struct buffer *record, const struct tracee *tracee, bool has_returned,
                        int64_t result) {
    const struct plan *plan = plan_for(tracee->call.number);
    bool has_failed = result < 0 && result >= -MAX_ERRNO;
    struct copy copies[MAX_CAPTURES] = {0};

    for (uint32_t index = 0; index < plan->count; index++) {
        const struct capture *capture = &plan->captures[index];
        if ((capture->moment != CAPTURE_AT_ENTRY) == has_returned &&
            !(capture->moment == CAPTURE_ON_SUCCESS && has_failed)) {
            copies[index] = put_capture(record, tracee, capture, copies, result);
        }
    }
    put_u64(record, 0);
}

void trace_put_entry(struct buffer *record, const struct tracee *tracee, uint8_t flags) {
    put_u32(record, (uint32_t)tracee->pid);
    put_u32(record, tracee->call.number);
    put_u8(record, flags);
    put_raw(record, tracee->call.arguments, sizeof tracee->call.arguments);
    callers_put(record, tracee);
    put_regions(record, tracee, false, 0);
}

void trace_put_return(struct buffer *record, const struct tracee *tracee, int64_t result) {
    put_u64(record, (uint64_t)result);
    put_u8(record, tracee->call.is_injected);
    put_regions(record, tracee, true, result);
}

bool trace_enter(const struct tracee *tracee, uint8_t role) {
    if (stage == KEEPING_ALL && role != TRACE_BY_CALLBOX && calls_left-- == 0) {
        cut();
    }
    bool is_essential = plan_for(tracee->call.number)->flags & PLAN_ESSENTIAL;
    if (!is_recording() || (stage != KEEPING_ALL && !is_essential)) {
        return false;
    }
    uint8_t flags = role | (stage == KEEPING_ALL ? 0 : TRACE_UNLISTED);
    trace_put_entry(begin_event(TRACE_ENTER, tracee->tid), tracee, flags);
    return true;
}

void trace_leave(const struct tracee *tracee, int64_t result) {
    if (is_recording()) {
        trace_put_return(begin_event(TRACE_LEAVE, tracee->tid), tracee, result);
    }
}

void trace_denied(const struct tracee *tracee, uint32_t rule) {
    struct buffer *record = record_begin(RECORD_DENIED);
    put_u32(record, rule);
    put_u32(record, (uint32_t)tracee->tid);
    trace_put_entry(record, tracee, 0);
}

void trace_forked(const struct tracee *parent, const struct tracee *child) {
    if (is_recording()) {
        struct buffer *record = begin_event(TRACE_FORKED, parent->tid);
        put_u32(record, (uint32_t)parent->pid);
        put_u32(record, (uint32_t)child->tid);
        put_u32(record, (uint32_t)child->pid);
    }
}

// Those above 2, and then a 0.
static void put_descriptors(struct buffer *record, pid_t tid) {
    static struct buffer names;
    buffer_clear(&names);
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/fd", tid);
    SCOPED_FD folder = open(path, O_RDONLY | O_DIRECTORY);

    long left = folder < 0 ? 0 : put_names(&names, folder, MAX_DESCRIPTORS);
    for (const char *name = (const char *)names.bytes; left > 0; left--, name += strlen(name) + 1) {
        if (atoi(name) > STDERR_FILENO) {
            put_u32(record, (uint32_t)atoi(name));
            size_t start = open_bytes(record);
            ssize_t size =
                readlinkat(folder, name, (char *)buffer_reserve(record, PATH_MAX), PATH_MAX);
            record->size += size < 0 ? 0 : (size_t)size;
            close_bytes(record, start);
        }
    }
    put_u32(record, 0);
}

void trace_execed(const struct tracee *tracee, pid_t former_tid, uint8_t former_role) {
    if (is_recording()) {
        struct buffer *record = begin_event(TRACE_EXECED, tracee->pid);
        put_u32(record, (uint32_t)former_tid);
        put_u8(record, former_role);
        put_descriptors(record, tracee->tid);
    }
}

void trace_exiting(const struct tracee *tracee, int status) {
    if (is_recording()) {
        struct buffer *record = begin_event(TRACE_EXITING, tracee->pid);
        put_u32(record, (uint32_t)status);
        put_u8(record, tracee->role);
        put_descriptors(record, tracee->tid);
    }
}

void trace_unreaped(pid_t pid) {
    if (is_recording()) {
        begin_event(TRACE_UNREAPED, pid);
    }
}

void trace_survivor(pid_t pid) {
    if (is_recording()) {
        begin_event(TRACE_SURVIVOR, pid);
    }
}

void trace_stop(void) {
    stage = KEEPING_NOTHING;
}
