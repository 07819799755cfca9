// A process says when its call returns. It cannot say that the call sleeps, or that it execed or
// died, so those are read from /proc.
#include "pending_call.h"

#include "../core/oom.h"
#include "../core/stream.h"
#include "../core/support.h"

#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

// Longer than a fork takes, since a look at /proc costs more than most calls do.
#define PAUSE_NS NANOSECONDS_PER_MILLISECOND
#define PROGRAM_START_NS (2 * NANOSECONDS_PER_SECOND)
#define PROGRAM_START_CPU_NS (10 * NANOSECONDS_PER_MILLISECOND)
#define TIMEOUT_NS (100 * NANOSECONDS_PER_MILLISECOND)

static struct buffer event;
static void (*reap_child)(pid_t);

static bool has_ended(struct proc_stat stat) {
    return stat.state == 'Z' || stat.state == 'X';
}

// An exec shows in /proc early, but the files that it closes are only let go as it returns to the
// new program. That has happened once the program is loaded and then takes a page fault, rests, or
// has simply run for a while. On a busy machine it may first have to wait for a CPU.
static void await_program(pid_t pid) {
    int64_t start_ns = monotonic_ns();
    int64_t enough_cpu_ns = cpu_ns_of(pid) + PROGRAM_START_CPU_NS;
    struct proc_stat last = proc_stat_of(pid);
    while (is_running(last) && monotonic_ns() - start_ns < PROGRAM_START_NS) {
        pause_since(start_ns);
        struct proc_stat now = proc_stat_of(pid);
        if (last.is_loaded &&
            (now.page_faults > last.page_faults || cpu_ns_of(pid) > enough_cpu_ns)) {
            return;
        }
        last = now;
    }
}

static enum outcome examine(struct process *process) {
    // Read on both sides of /proc: an idle process sleeps too, before the call and after it.
    uint32_t before = process->slot->state;
    if (before == SLOT_DONE) {
        return OUTCOME_RETURNED;
    }
    struct proc_stat stat = proc_stat_of(process->pid);
    if (process->slot->state == SLOT_DONE) {
        return OUTCOME_RETURNED;
    }

    // A quick program may have run, ended and been reaped by its parent before we look.
    bool vanished_in_exec = stat.state == 'X' && process->slot->state == SLOT_RUNNING;
    if (process->pending.execs && (stat.has_execed || vanished_in_exec)) {
        await_program(process->pid);
        return OUTCOME_REPLACED;
    }
    if (has_ended(stat)) {
        process->wait_status = stat.wait_status;
        return OUTCOME_ENDED;
    }

    bool stopped = stat.state == 'T' || stat.state == 't';
    return stopped || (stat.state == 'S' && before == SLOT_RUNNING) ? OUTCOME_ASLEEP
                                                                    : OUTCOME_RUNNING;
}

// Returns when the process says that its call is over, or dies where that is expected, or else
// after a pause.
static void pause_for(const struct process *process) {
    const struct timespec pause = {.tv_nsec = PAUSE_NS};
    uint32_t state = process->slot->state;
    if (state != SLOT_DONE && process->pending.exits) {
        ppoll(&(struct pollfd){.fd = process->pidfd, .events = POLLIN}, 1, &pause, NULL);
    } else if (state != SLOT_DONE) {
        futex_wait(&process->slot->state, state, &pause);
    }
}

// Whether to leave /proc alone for now, since its call may be about to get it OOM-killed.
static bool is_filling_memory(const struct process *process) {
    oom_prepare();
    return process->slot->state != SLOT_DONE && oom_is_near() &&
           poll(&(struct pollfd){.fd = process->pidfd, .events = POLLIN}, 1, 0) == 0;
}

enum outcome pending_call_await(struct process *process) {
    struct slot *slot = process->slot;
    bool is_slow = process->pending.child || process->pending.execs || process->pending.exits;
    if (!is_slow && slot->cpu >= 0 && slot->cpu != current_cpu()) {
        spin_until(slot, SLOT_DONE);
    }

    int64_t deadline = monotonic_ns() + TIMEOUT_NS;
    pause_for(process);
    for (;;) {
        enum outcome outcome = examine(process);
        if (outcome != OUTCOME_RUNNING || monotonic_ns() > deadline) {
            return outcome;
        }
        do {
            pause_for(process);
        } while (is_filling_memory(process) && monotonic_ns() < deadline);
    }
}

static bool put_outputs(const struct process *process, int64_t result, struct buffer *message) {
    for (uint32_t index = 0; index < process->pending.output_count; index++) {
        struct range range = process->pending.outputs[index];
        uint64_t size = range.size;
        if (range.unit && result < range.size / range.unit) {
            size = result < 0 ? 0 : (uint64_t)result * range.unit;
        }

        put_u32(message, (uint32_t)size);
        if (!process_read(process, range.offset, buffer_reserve(message, size), size)) {
            return false;
        }
        message->size += size;
    }
    return true;
}

static void put_header(struct buffer *message, enum outcome outcome, pid_t pid, int64_t result) {
    put_u8(message, (uint8_t)outcome);
    put_u32(message, (uint32_t)pid);
    put_u64(message, (uint64_t)result);
}

// What a fork returned comes through the channel, where a guest can write any number. The helper
// goes on to write into, and to kill, a process that it has adopted.
static bool is_new_child(const struct process *parent, int64_t pid) {
    if (pid <= 1 || pid > INT32_MAX || process_find((pid_t)pid)) {
        return false;
    }
    struct proc_stat stat = proc_stat_of((pid_t)pid);
    return stat.parent == parent->pid && !stat.has_execed;
}

static bool report_return(struct process *process, struct buffer *message) {
    int64_t result = process->slot->result;
    struct process *child = process->pending.child;
    process->pending.child = NULL;
    if (child && is_new_child(process, result)) {
        process_adopt(child, (pid_t)result);
    } else if (child) {
        process_release(child);
    }

    size_t start = message->size;
    put_header(message, OUTCOME_RETURNED, process->pid, result);
    if (!put_outputs(process, result, message)) {
        // It is dying, or it has unmapped its mailbox and can take no further call.
        message->size = start;
        kill(process->pid, SIGKILL);
        return false;
    }
    process->detached = false;
    process->slot->detached = false;
    return true;
}

enum outcome pending_call_report(struct process *process, enum outcome outcome,
                                 struct buffer *message) {
    if (outcome == OUTCOME_RETURNED) {
        if (report_return(process, message)) {
            return outcome;
        }
        outcome = OUTCOME_ENDED;
    }
    put_header(message, outcome, process->pid, process->wait_status);

    if (outcome == OUTCOME_ASLEEP || outcome == OUTCOME_RUNNING) {
        process->detached = true;
        process->slot->detached = true;
        if (process->slot->state == SLOT_DONE) {
            ring_doorbell();
        }
    } else {
        // A slot reserved for its child stays reserved: the child may exist.
        process_release(process);
    }
    return outcome;
}

void pending_call_check(struct process *process) {
    if (process->detached) {
        enum outcome outcome = examine(process);
        if (outcome != OUTCOME_ASLEEP && outcome != OUTCOME_RUNNING) {
            pending_call_report(process, outcome, &event);
            stream_send(MESSAGE_FINISHED, &event);
        }
    }
    if (process->pid && !process->detached && has_ended(proc_stat_of(process->pid))) {
        process_release(process);
    }
}

void pending_call_collect_signals(void) {
    for (size_t index = 0; index < DELIVERY_CELLS; index++) {
        struct delivery *cell = &channel->deliveries[index];
        if (cell->state == CELL_FULL) {
            put_u32(&event, cell->pid);
            put_u64(&event, cell->sequence);
            put_bytes(&event, &cell->info, sizeof cell->info);
            cell->state = CELL_FREE;
            stream_send(MESSAGE_SIGNAL, &event);
        }
    }
}

void pending_call_collect(void) {
    pending_call_collect_signals();

    for (uint32_t index = 0; index < process_count(); index++) {
        struct process *process = process_at(index);
        if (process->detached && (process->slot->state == SLOT_DONE || process->pending.execs)) {
            pending_call_check(process);
        }
    }
}

bool pending_call_needs_polling(void) {
    for (uint32_t index = 0; index < process_count(); index++) {
        if (process_at(index)->detached && process_at(index)->pending.execs) {
            return true;
        }
    }
    return false;
}

void reap_children_with(void (*reap)(pid_t)) {
    reap_child = reap;
}

void reap_children(void) {
    // Bounded, so that a fork bomb cannot keep the helper here; SIGCHLD brings it back.
    for (int count = 0; count < 4 * MAX_CONTROLLED; count++) {
        siginfo_t info = {0};
        if (waitid(P_ALL, 0, &info, WEXITED | WNOHANG | WNOWAIT | __WALL) < 0 || info.si_pid == 0) {
            return;
        }

        // While it is still a zombie, /proc can tell how it ended.
        struct process *process = process_find(info.si_pid);
        if (process) {
            pending_call_check(process);
        }
        reap_child(info.si_pid);
    }
}
