// A process says when its call returns. It cannot say that the call sleeps, or that it execed or
// died, so those are read from /proc.
#include "flight.h"

#include "job.h"
#include "oom.h"
#include "stream.h"
#include "support.h"

#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

// Longer than a fork takes, since a look at /proc costs more than most calls do.
#define PAUSE_NS NANOSECONDS_PER_MILLISECOND
#define PROGRAM_START_NS (2 * NANOSECONDS_PER_SECOND)
#define PROGRAM_START_CPU_NS (10 * NANOSECONDS_PER_MILLISECOND)
#define PATIENCE_NS (100 * NANOSECONDS_PER_MILLISECOND)

static struct buffer event;

static bool has_ended(struct vitals vitals) {
    return vitals.state == 'Z' || vitals.state == 'X';
}

// An exec shows in /proc early, but the files that it closes are only let go as it returns to the
// new program. That has happened once the program is loaded and then takes a page fault, rests, or
// has simply run for a while. On a busy machine it may first have to wait for a CPU.
static void await_program(pid_t pid) {
    int64_t start_ns = monotonic_ns();
    int64_t enough_cpu_ns = cpu_ns_of(pid) + PROGRAM_START_CPU_NS;
    struct vitals last = vitals_of(pid);
    while (is_running(last) && monotonic_ns() - start_ns < PROGRAM_START_NS) {
        pause_since(start_ns);
        struct vitals now = vitals_of(pid);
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
    struct vitals vitals = vitals_of(process->pid);
    if (process->slot->state == SLOT_DONE) {
        return OUTCOME_RETURNED;
    }

    // A quick program may have run, ended and been reaped by its parent before we look.
    bool vanished_in_exec = vitals.state == 'X' && process->slot->state == SLOT_RUNNING;
    if (process->flight.execs && (vitals.has_execed || vanished_in_exec)) {
        await_program(process->pid);
        return OUTCOME_REPLACED;
    }
    if (has_ended(vitals)) {
        process->wait_status = vitals.wait_status;
        return OUTCOME_ENDED;
    }

    bool stopped = vitals.state == 'T' || vitals.state == 't';
    return stopped || (vitals.state == 'S' && before == SLOT_RUNNING) ? OUTCOME_ASLEEP
                                                                      : OUTCOME_RUNNING;
}

// Returns when the process says that its call is over, or dies where that is expected, or else
// after a pause.
static void pause_for(const struct process *process) {
    const struct timespec pause = {.tv_nsec = PAUSE_NS};
    uint32_t state = process->slot->state;
    if (state != SLOT_DONE && process->flight.exits) {
        ppoll(&(struct pollfd){.fd = process->pidfd, .events = POLLIN}, 1, &pause, NULL);
    } else if (state != SLOT_DONE) {
        futex_wait(&process->slot->state, state, &pause);
    }
}

// Whether to leave /proc alone for now, since its call may be about to make it the OOM killer's.
static bool is_filling_memory(const struct process *process) {
    oom_prepare();
    return process->slot->state != SLOT_DONE && oom_is_near() &&
           poll(&(struct pollfd){.fd = process->pidfd, .events = POLLIN}, 1, 0) == 0;
}

enum outcome flight_await(struct process *process) {
    struct slot *slot = process->slot;
    bool is_slow = process->flight.child || process->flight.execs || process->flight.exits;
    if (!is_slow && slot->cpu >= 0 && slot->cpu != current_cpu()) {
        spin_until(slot, SLOT_DONE);
    }

    int64_t deadline = monotonic_ns() + PATIENCE_NS;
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
    for (uint32_t index = 0; index < process->flight.output_count; index++) {
        struct range range = process->flight.outputs[index];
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
    struct vitals vitals = vitals_of((pid_t)pid);
    return vitals.parent == parent->pid && !vitals.has_execed;
}

static bool report_return(struct process *process, struct buffer *message) {
    int64_t result = process->slot->result;
    struct process *child = process->flight.child;
    process->flight.child = NULL;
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

enum outcome flight_report(struct process *process, enum outcome outcome, struct buffer *message) {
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

void flight_check(struct process *process) {
    if (process->detached) {
        enum outcome outcome = examine(process);
        if (outcome != OUTCOME_ASLEEP && outcome != OUTCOME_RUNNING) {
            flight_report(process, outcome, &event);
            stream_send(MESSAGE_FINISHED, &event);
        }
    }
    if (process->pid && !process->detached && has_ended(vitals_of(process->pid))) {
        process_release(process);
    }
}

void flight_collect_signals(void) {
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

void flight_collect(void) {
    flight_collect_signals();

    for (uint32_t index = 0; index < process_count(); index++) {
        struct process *process = process_at(index);
        if (process->detached && (process->slot->state == SLOT_DONE || process->flight.execs)) {
            flight_check(process);
        }
    }
}

bool flight_needs_polling(void) {
    for (uint32_t index = 0; index < process_count(); index++) {
        if (process_at(index)->detached && process_at(index)->flight.execs) {
            return true;
        }
    }
    return false;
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
            flight_check(process);
        }
        jobs_reap(info.si_pid);
    }
}
