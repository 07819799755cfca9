#include "tracer.h"

#include "faults.h"
#include "protocol.h"
#include "records.h"
#include "support.h"
#include "trace.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_TRACEES 4096
#define OPTIONS                                                                                    \
    (PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK | PTRACE_O_TRACECLONE |      \
     PTRACE_O_TRACEEXEC | PTRACE_O_TRACEEXIT | PTRACE_O_EXITKILL)
#define CALL_STOP (SIGTRAP | 0x80)
// The kernel's own errnos, from ERESTARTSYS to ERESTARTNOHAND, for a call that it may make again.
#define FIRST_RESTART_ERRNO 512
#define LAST_RESTART_ERRNO 514
// wait prefers the same tracees each time, so the others are asked for by name this often.
#define STOPS_BETWEEN_ROUNDS 32
#define SPIN_NS (10 * NANOSECONDS_PER_MICROSECOND)
#define FREE_MISSES 4
#define STOPS_BETWEEN_TRIES 32

static struct tracee tracees[MAX_TRACEES];
static size_t tracee_count;
static bool spares_shell;
static bool is_doomed;
static bool is_announced;
static pid_t leader;
static bool has_leader_ended;
static int leader_status;

void tracer_take(struct reader *order) {
    spares_shell = take_u8(order);
    trace_take(order);
    faults_take(order);
}

static struct tracee *find(pid_t tid) {
    for (size_t index = 0; index < tracee_count; index++) {
        if (tracees[index].tid == tid) {
            return &tracees[index];
        }
    }
    return NULL;
}

// The keeper's end takes every tracee with it.
static struct tracee *add(pid_t tid) {
    if (tracee_count == MAX_TRACEES) {
        kill(getpid(), SIGKILL);
    }
    tracees[tracee_count] = (struct tracee){.tid = tid};
    return &tracees[tracee_count++];
}

// Another tracee takes its place in the table.
static void forget(struct tracee *tracee) {
    *tracee = tracees[--tracee_count];
}

static void resume(const struct tracee *tracee, int signal) {
    if (is_doomed) {
        kill(tracee->tid, SIGKILL);
    }
    ptrace(PTRACE_SYSCALL, tracee->tid, 0, signal);
}

static unsigned long event_message(const struct tracee *tracee) {
    unsigned long message = 0;
    ptrace(PTRACE_GETEVENTMSG, tracee->tid, 0, &message);
    return message;
}

static void announce(void) {
    if (!is_announced) {
        is_announced = true;
        records_flush();
        program_announce(leader);
    }
}

pid_t tracer_start(const struct program *program) {
    int gate[2];
    if (pipe2(gate, O_CLOEXEC) < 0 || (leader = fork()) < 0) {
        return -1;
    }
    if (leader == 0) {
        close(gate[1]);
        program_prepare(program);
        // Its first stop, from which on its calls are followed.
        if (read(gate[0], &(char){0}, 1) == 1) {
            kill(getpid(), SIGTRAP);
            program_exec(program);
        }
        _exit(1);
    }

    // A child that has already given up cannot be seized, and has said why.
    SCOPED_FD reading_end = gate[0];
    SCOPED_FD writing_end = gate[1];
    if (ptrace(PTRACE_SEIZE, leader, 0, OPTIONS) < 0 && vitals_of(leader).state != 'Z') {
        return -1;
    }
    // A tracer that is favoured as the helper is makes a pipeline about a tenth slower.
    setpriority(PRIO_PROCESS, 0, 0);
    *add(leader) = (struct tracee){.tid = leader, .pid = leader, .role = TRACE_BY_CALLBOX};
    write_whole(writing_end, "", 1);
    return leader;
}

static void deny(const struct tracee *tracee, uint32_t rule) {
    tracee_skip_call(tracee);
    if (!is_doomed) {
        trace_denied(tracee, rule);
    }
    is_doomed = true;
    for (size_t index = 0; index < tracee_count; index++) {
        kill(tracees[index].tid, SIGKILL);
    }
}

static void enter_call(struct tracee *tracee, const struct __ptrace_syscall_info *info) {
    tracee->is_restarting = tracee->may_restart &&
                            info->instruction_pointer == tracee->interrupted_code &&
                            info->stack_pointer == tracee->interrupted_stack;
    tracee->number = (uint32_t)info->entry.nr;
    for (size_t index = 0; index < ARGUMENT_COUNT; index++) {
        tracee->arguments[index] = info->entry.args[index];
    }
    tracee->is_in_call = true;
    tracee->tampering = (struct tampering){0};

    // A program can have code of its own run by the loader.
    bool is_own = tracee->role == TRACE_BY_LOADER && !trace_is_loaders(tracee->number);
    uint8_t role = is_own ? 0 : tracee->role;
    bool is_shown = role != TRACE_BY_CALLBOX || tracee->number == SYS_execve;
    tracee->is_recorded = is_shown && trace_enter(tracee, role);

    if (tracee->number == SYS_clone && (tracee->arguments[0] & CLONE_UNTRACED)) {
        tracee_set_argument(tracee, 0, tracee->arguments[0] & ~(uint64_t)CLONE_UNTRACED);
    }

    int denial = role ? -1 : faults_find_denial(tracee);
    if (denial >= 0) {
        deny(tracee, (uint32_t)denial);
    } else if (!role) {
        faults_inject(tracee);
    }
}

// The kernel makes an interrupted call again at once, or when the signal's handler has returned. If
// that returns to just after the call instead, the program has seen EINTR.
static void note_interruption(struct tracee *tracee, const struct __ptrace_syscall_info *info) {
    if (tracee->number == SYS_rt_sigreturn) {
        tracee->may_restart = info->instruction_pointer != tracee->interrupted_code;
        return;
    }

    int64_t result = info->exit.rval;
    tracee->may_restart = result <= -FIRST_RESTART_ERRNO && result >= -LAST_RESTART_ERRNO;
    if (tracee->may_restart) {
        tracee->interrupted_code = info->instruction_pointer;
        tracee->interrupted_stack = info->stack_pointer;
    } else if (tracee->is_restarting) {
        tracee->interrupted_code = 0;
    }
}

static void leave_call(struct tracee *tracee, const struct __ptrace_syscall_info *info) {
    int64_t result = faults_conclude(tracee, info->exit.rval);
    if (tracee->is_recorded) {
        trace_leave(tracee, result);
    }
    tracee->is_in_call = false;
    note_interruption(tracee, info);
}

static void on_call_stop(struct tracee *tracee) {
    struct __ptrace_syscall_info info = {0};
    ptrace(PTRACE_GET_SYSCALL_INFO, tracee->tid, sizeof info, &info);
    if (info.op == PTRACE_SYSCALL_INFO_ENTRY) {
        enter_call(tracee, &info);
    } else if (info.op == PTRACE_SYSCALL_INFO_EXIT && tracee->is_in_call) {
        leave_call(tracee, &info);
    }
}

static void on_birth(const struct tracee *parent) {
    pid_t tid = (pid_t)event_message(parent);
    struct tracee *held = find(tid);
    if (tid <= 0 || (held && held->pid) || kill(tid, 0) < 0) {
        return;
    }

    bool is_thread = parent->number == SYS_clone && (parent->arguments[0] & CLONE_THREAD);
    struct tracee *child = held ? held : add(tid);
    child->pid = is_thread ? parent->pid : tid;
    child->role = parent->role;
    child->entry = parent->entry;
    child->displaced = parent->displaced;
    trace_forked(parent, child);
    if (held) {
        resume(child, 0);
    }
}

// A thread that execs takes over the id of its process, whose other threads are gone.
static struct tracee *on_exec(struct tracee *tracee) {
    pid_t tid = tracee->tid;
    pid_t former_tid = (pid_t)event_message(tracee);
    struct tracee *former = find(former_tid);
    if (former && former != tracee) {
        *tracee = *former;
        tracee->tid = tid;
        forget(former);
        tracee = find(tid);
    }

    uint8_t former_role = tracee->role;
    tracee->entry = 0;
    if (former_role == TRACE_BY_CALLBOX && spares_shell) {
        tracee->role = TRACE_BY_SHELL;
    } else {
        tracee->role = tracee_break_at_entry(tracee) ? TRACE_BY_LOADER : 0;
    }
    announce();
    trace_execed(tracee, former_tid, former_role);
    return tracee;
}

// A process's descriptors are listed as the last of its threads leaves.
static void on_exiting(struct tracee *tracee) {
    tracee->is_exiting = true;
    for (size_t index = 0; index < tracee_count; index++) {
        if (tracees[index].pid == tracee->pid && !tracees[index].is_exiting) {
            return;
        }
    }
    trace_exiting(tracee, (int)event_message(tracee));
}

// Returns the signal to deliver.
static int on_signal(struct tracee *tracee, int signal) {
    if (signal == SIGTRAP && tracee->role == TRACE_BY_LOADER && tracee_pass_entry(tracee)) {
        tracee->role = 0;
        return 0;
    }
    return signal == SIGTRAP && tracee->role == TRACE_BY_CALLBOX ? 0 : signal;
}

static void on_stop(pid_t tid, int code) {
    int signal = code & 0xff;
    int event = code >> 8;
    struct tracee *tracee = find(tid);
    if (!tracee && event != PTRACE_EVENT_EXIT) {
        add(tid);
        return;
    }
    if (!tracee || !tracee->pid) {
        ptrace(PTRACE_CONT, tid, 0, 0);
        return;
    }

    int delivered = 0;
    if (code == CALL_STOP) {
        on_call_stop(tracee);
    } else if (event == PTRACE_EVENT_STOP && signal != SIGTRAP) {
        // Job control has stopped it, and it stays so until SIGCONT.
        ptrace(PTRACE_LISTEN, tid, 0, 0);
        return;
    } else if (event == PTRACE_EVENT_EXEC) {
        tracee = on_exec(tracee);
    } else if (event == PTRACE_EVENT_EXIT) {
        on_exiting(tracee);
    } else if (event == 0) {
        delivered = on_signal(tracee, signal);
    } else if (event != PTRACE_EVENT_STOP) {
        on_birth(tracee);
    }
    resume(tracee, delivered);
}

// A parent that was killed as it forked never says what its child is.
static void release_held(void) {
    for (size_t index = 0; index < tracee_count; index++) {
        struct tracee *tracee = &tracees[index];
        if (!tracee->pid && vitals_of(tracee->tid).parent == getpid()) {
            tracee->pid = tracee->tid;
            resume(tracee, 0);
        }
    }
}

// The tracer hears of an end first, and then the parent does. When the parent is the keeper, that
// is because the real one ended without waiting.
static void on_end(pid_t tid) {
    struct tracee *tracee = find(tid);
    bool is_process = !tracee || tracee->pid == tid;
    if (tid != leader && is_process && vitals_of(tid).parent == getpid()) {
        trace_unreaped(tid);
    }

    int status = 0;
    waitpid(tid, &status, __WALL | WNOHANG);
    if (tracee) {
        forget(tracee);
        release_held();
    }
    if (tid == leader && !has_leader_ended) {
        has_leader_ended = true;
        leader_status = status;
    }
}

// Handles one event. Returns 1 if there was one, 0 if not yet, and -1 if there never will be.
static int step(idtype_t which, pid_t tid, int flags) {
    // Only looked at: an end must still show in /proc, and a stop is over once it is resumed.
    siginfo_t info = {0};
    if (waitid(which, (id_t)tid, &info, WEXITED | WNOWAIT | __WALL | flags) < 0) {
        return errno == EINTR ? 0 : -1;
    }
    if (info.si_pid == 0) {
        return 0;
    }

    if (info.si_code != CLD_TRAPPED) {
        on_end(info.si_pid);
    } else if (info.si_status == CALL_STOP) {
        on_stop(info.si_pid, CALL_STOP);
    } else if (waitid(P_PID, (id_t)info.si_pid, &info, WSTOPPED | WNOHANG | __WALL) == 0 &&
               info.si_pid) {
        on_stop(info.si_pid, info.si_status);
    }
    return 1;
}

// The next stop usually comes sooner than a sleeping CPU wakes, so it is watched for. That cannot
// work where the tracee needs this very CPU, so misses in a row make it rare.
static int await_step(void) {
    static unsigned misses, skipped;
    if (misses < FREE_MISSES || ++skipped % STOPS_BETWEEN_TRIES == 0) {
        for (int64_t deadline = monotonic_ns() + SPIN_NS; monotonic_ns() < deadline;) {
            int outcome = step(P_ALL, 0, WNOHANG);
            if (outcome != 0) {
                misses = 0;
                return outcome;
            }
        }
        misses++;
    }
    return step(P_ALL, 0, 0);
}

int tracer_follow(pid_t awaited) {
    for (uint32_t stops = 1; !(awaited && has_leader_ended) && await_step() >= 0; stops++) {
        if (tracee_count > 1 && stops % (STOPS_BETWEEN_ROUNDS + tracee_count) == 0) {
            for (size_t index = 0; index < tracee_count; index++) {
                step(P_PID, tracees[index].tid, WNOHANG);
            }
        }
    }
    announce();
    return leader_status;
}

bool tracer_has_tracees(void) {
    for (;;) {
        siginfo_t info = {0};
        if (waitid(P_ALL, 0, &info, WEXITED | WNOWAIT | WNOHANG | __WALL) < 0) {
            return false;
        }
        if (info.si_pid == 0 || info.si_code == CLD_TRAPPED) {
            return true;
        }
        on_end(info.si_pid);
    }
}

// An end that is still to be heard of counts as what it is about to be.
void tracer_conclude(const struct census *survivors) {
    for (size_t index = 0; index < survivors->count; index++) {
        const struct vitals *vitals = &survivors->members[index].vitals;
        if (vitals->state == 'Z' && vitals->threads <= 1) {
            trace_unreaped(vitals->pid);
        } else {
            trace_survivor(vitals->pid);
        }
    }
    trace_stop();
    faults_report();
}
