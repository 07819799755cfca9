#include "stepping.h"

#include "../core/proc_stat.h"
#include "../core/records.h"
#include "../core/support.h"
#include "ignored.h"
#include "stops.h"
#include "trace.h"
#include "tracees.h"

#include <errno.h>
#include <sched.h>
#include <string.h>
#include <sys/syscall.h>

// The kernel's own errno for a call that restart_syscall will continue.
#define ERESTART_RESTARTBLOCK 516
#define SHORTEST_PAUSE_NS (50 * NANOSECONDS_PER_MICROSECOND)
#define LONGEST_PAUSE_NS (10 * NANOSECONDS_PER_MILLISECOND)
// A step does not wait for a thread that has computed for this long: it may be spinning on
// something that only a stopped thread can do.
#define COMPUTATION_NS (100 * NANOSECONDS_PER_MILLISECOND)
// A terminal turns a key into a signal a little after the keeper is woken for that input.
#define KEY_DELAY_NS (250 * NANOSECONDS_PER_MILLISECOND)

// A call that ends a run: one with this number, whose argument, masked, has this value.
struct __attribute__((packed)) goal {
    uint32_t number;
    uint8_t argument;
    uint64_t mask;
    uint64_t value;
};

enum mode {
    MODE_STOPPING,
    // The chosen thread's call comes first, so the others wait until the command has settled.
    MODE_ABOUT_TO_RUN,
    MODE_RUNNING,
};

static struct step_mailbox *mailbox;
static enum mode mode;
static struct goal goals[MAX_STEP_ORDER_BYTES / sizeof(struct goal)];
static size_t goal_count;
// How many more calls that do not stop are reported. Negative once one has been left out.
static int64_t calls_left;
static size_t stopped_count;

void stepping_begin(struct step_mailbox *shared) {
    mailbox = shared;
    step_mailbox_hide(mailbox);
}

bool stepping_is_on(void) {
    return mailbox;
}

static struct buffer *begin_event(enum stepping_event event, pid_t tid) {
    struct buffer *record = record_begin(RECORD_STEPPING);
    put_u8(record, (uint8_t)event);
    put_u32(record, (uint32_t)tid);
    return record;
}

static void set_phase(struct tracee *tracee, enum step_phase phase) {
    stopped_count -= tracee->step.phase == PHASE_STOPPED;
    stopped_count += phase == PHASE_STOPPED;
    tracee->step.phase = phase;
    step_mailbox_set_clock(mailbox, stopped_count == 0);
}

static bool is_goal(const struct call *call) {
    for (const struct goal *goal = goals; goal < goals + goal_count; goal++) {
        uint64_t argument = goal->argument < ARGUMENT_COUNT ? call->arguments[goal->argument] : 0;
        if (goal->number == call->number && (argument & goal->mask) == goal->value) {
            return true;
        }
    }
    return false;
}

// The C library sets itself up after the entry point of a static program, and in each new thread
// and process. Nothing marks the end of that, so it is known by its calls.
static bool is_start_up(struct tracee *tracee) {
    enum start_up stage = tracee->step.start_up;
    tracee->step.start_up = START_UP_OVER;
    switch (tracee->call.number) {
#if defined(__x86_64__)
    case SYS_arch_prctl:
    case SYS_readlink:
#endif
    case SYS_brk:
    case SYS_uname:
    case SYS_set_tid_address:
    case SYS_prlimit64:
    case SYS_readlinkat:
    case SYS_getrandom:
        tracee->step.start_up = stage == START_UP_STATIC ? stage : START_UP_OVER;
        return stage == START_UP_STATIC;
    case SYS_rseq:
    case SYS_set_robust_list:
        tracee->step.start_up = stage;
        return stage != START_UP_OVER;
    // Each of these is the last call of its stage.
    case SYS_mprotect:
        return stage == START_UP_STATIC;
    case SYS_rt_sigprocmask:
        return stage == START_UP_THREAD;
    default:
        return false;
    }
}

bool stepping_arrive(struct tracee *tracee) {
    if (!mailbox) {
        return false;
    }
    tracee->step.computing_since_ns = 0;
    if (tracee->step.phase == PHASE_INTERRUPTED) {
        set_phase(tracee, PHASE_IN_CALL);
        return false;
    }
    if (tracee->call.origin || is_start_up(tracee)) {
        return false;
    }

    mode = mode == MODE_RUNNING && is_goal(&tracee->call) ? MODE_STOPPING : mode;
    bool stops = mode != MODE_RUNNING;
    if (stops || calls_left-- > 0) {
        tracee->step.tid = tracee->tid;
        trace_put_entry(begin_event(stops ? STEPPING_STOPPED : STEPPING_PASSED, tracee->tid),
                        tracee, 0);
        set_phase(tracee, stops ? PHASE_STOPPED : PHASE_IN_CALL);
    } else if (calls_left == -1) {
        begin_event(STEPPING_CUT, 0);
    }
    return stops;
}

static void report_return(struct tracee *tracee, int64_t result) {
    trace_put_return(begin_event(STEPPING_RETURNED, tracee->step.tid), tracee, result);
    set_phase(tracee, PHASE_NONE);
}

// Unless a handler runs, the kernel makes an interrupted call again, and the program never knows.
void stepping_leave(struct tracee *tracee, int64_t result) {
    if (!mailbox || tracee->step.phase != PHASE_IN_CALL) {
        return;
    }
    if (is_restart_request(result) || result == -ERESTART_RESTARTBLOCK) {
        tracee->step.interruption = result;
        set_phase(tracee, PHASE_INTERRUPTED);
    } else {
        report_return(tracee, result);
    }
}

void stepping_note_handler(struct tracee *tracee) {
    if (mailbox && tracee->step.phase == PHASE_INTERRUPTED) {
        report_return(tracee, tracee->step.interruption);
    }
}

void stepping_forget(struct tracee *tracee) {
    if (mailbox && tracee->step.phase != PHASE_NONE) {
        begin_event(STEPPING_ABANDONED, tracee->step.tid);
        set_phase(tracee, PHASE_NONE);
    }
}

static void release(struct tracee *tracee, int error) {
    begin_event(STEPPING_RELEASED, tracee->tid);
    set_phase(tracee, PHASE_IN_CALL);
    stops_make_call(tracee, error);
}

static void take_order(void) {
    struct reader order = {mailbox->order, mailbox->order_size};
    struct tracee *chosen = tracees_find((pid_t)take_u32(&order));
    int error = (int)take_count(&order, MAX_ERRNO);
    calls_left = take_u32(&order);
    mode = take_u8(&order) ? MODE_ABOUT_TO_RUN : MODE_STOPPING;
    goal_count = order.left / sizeof *goals;
    memcpy(goals, order.next, goal_count * sizeof *goals);
    mailbox->order_size = 0;

    if (chosen && chosen->step.phase == PHASE_STOPPED) {
        release(chosen, error);
    }
    begin_event(STEPPING_TAKEN, 0);
}

// Does nothing if a thread is at a goal already.
static void start_run(void) {
    mode = MODE_RUNNING;
    for (size_t index = 0; index < tracees_count(); index++) {
        const struct tracee *tracee = tracees_at(index);
        mode = tracee->step.phase == PHASE_STOPPED && is_goal(&tracee->call) ? MODE_STOPPING : mode;
    }
    for (size_t index = 0; mode == MODE_RUNNING && index < tracees_count(); index++) {
        if (tracees_at(index)->step.phase == PHASE_STOPPED) {
            release(tracees_at(index), 0);
        }
    }
}

// A thread in a ptrace stop takes no signal but SIGKILL. One that would end its process should not
// have to wait for a step, nor let the call be made. Returns whether there was such a thread.
static bool deliver_fatal_signals(void) {
    bool is_found = false;
    for (size_t index = 0; index < tracees_count(); index++) {
        struct tracee *tracee = tracees_at(index);
        if (tracee->step.phase == PHASE_STOPPED && ignored_has_fatal_signal(tracee)) {
            stepping_forget(tracee);
            stops_skip_call(tracee);
            is_found = true;
        }
    }
    return is_found;
}

static bool waits_for_vfork(const struct tracee *tracee) {
    const struct call *call = &tracee->call;
#ifdef SYS_vfork
    if (call->number == SYS_vfork) {
        return tracee->is_in_call;
    }
#endif
    return tracee->is_in_call && call->number == SYS_clone && (call->arguments[0] & CLONE_VFORK);
}

static bool is_at_rest(struct tracee *tracee) {
    if (tracee->step.phase == PHASE_STOPPED) {
        return true;
    }
    struct proc_stat stat = proc_stat_of(tracee->tid);
    if (!is_running(stat) || (stat.state == 'D' && waits_for_vfork(tracee))) {
        return true;
    }
    int64_t cpu_ns = cpu_ns_of(tracee->pid);
    if (!tracee->step.computing_since_ns) {
        tracee->step.computing_since_ns = cpu_ns;
    }
    return cpu_ns - tracee->step.computing_since_ns > COMPUTATION_NS;
}

// Twice, since a thread may wake one that has been looked at, and then fall asleep itself.
static bool are_all_at_rest(void) {
    for (size_t index = 0; index < 2 * tracees_count(); index++) {
        if (!is_at_rest(tracees_at(index % tracees_count()))) {
            return false;
        }
    }
    return true;
}

// Returns whether the command has settled, which it then reports.
static bool try_to_settle(bool (*handle_event)(void)) {
    // A thread whose stop is still to be handled looks like one at rest.
    if (!are_all_at_rest() || handle_event() || deliver_fatal_signals()) {
        return false;
    }
    if (mode == MODE_ABOUT_TO_RUN) {
        start_run();
        return false;
    }
    put_u64(begin_event(STEPPING_SETTLED, 0), (uint64_t)wall_time_ns(mailbox, 0));
    return true;
}

// Returns whether there may be something to do. Once the command has settled, it waits until there
// is.
static bool await_wake(bool is_settled, int64_t pause_ns) {
    sigset_t wakers;
    sigemptyset(&wakers);
    sigaddset(&wakers, SIGCHLD);
    struct timespec pause = timespec_of(is_settled ? KEY_DELAY_NS : pause_ns);
    return sigtimedwait(&wakers, NULL, &pause) > 0 ||
           (is_settled && (deliver_fatal_signals() || sigwaitinfo(&wakers, NULL) > 0));
}

// Nothing announces that a thread has fallen asleep, so until the command has settled this looks
// again after longer and longer pauses.
void stepping_follow(bool (*handle_event)(void), const bool *is_over) {
    int64_t pause_ns = SHORTEST_PAUSE_NS;
    int64_t flushed_ns = monotonic_ns();

    while (!*is_over) {
        if (mailbox->order_size > 0) {
            take_order();
            pause_ns = SHORTEST_PAUSE_NS;
        }
        bool had_event = handle_event();
        bool is_worth_a_look = pause_ns > SHORTEST_PAUSE_NS || stopped_count == tracees_count();
        bool is_settled = !had_event && is_worth_a_look && try_to_settle(handle_event);
        if (is_settled || monotonic_ns() - flushed_ns > LONGEST_PAUSE_NS) {
            records_flush();
            flushed_ns = monotonic_ns();
        }

        if (had_event || *is_over || await_wake(is_settled, pause_ns)) {
            pause_ns = SHORTEST_PAUSE_NS;
        } else {
            pause_ns = 2 * pause_ns < LONGEST_PAUSE_NS ? 2 * pause_ns : LONGEST_PAUSE_NS;
        }
        flushed_ns = is_settled ? monotonic_ns() : flushed_ns;
    }
}

void stepping_end(void) {
    mailbox = NULL;
    for (size_t index = 0; index < tracees_count(); index++) {
        struct tracee *tracee = tracees_at(index);
        if (tracee->step.phase == PHASE_STOPPED) {
            tracee->step.phase = PHASE_NONE;
            stops_make_call(tracee, 0);
        }
    }
}
