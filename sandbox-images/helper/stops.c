#include "stops.h"

#include "faults.h"
#include "protocol.h"
#include "trace.h"
#include "tracees.h"
#include "vitals.h"

#include <sched.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <unistd.h>

// The kernel's own errnos, from ERESTARTSYS to ERESTARTNOHAND, for a call that it may make again.
#define FIRST_RESTART_ERRNO 512
#define LAST_RESTART_ERRNO 514

static bool spares_shell;
static bool is_doomed;

void stops_take(struct reader *order) {
    spares_shell = take_u8(order);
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

static void deny(const struct tracee *tracee, uint32_t rule) {
    tracee_skip_call(tracee);
    if (!is_doomed) {
        trace_denied(tracee, rule);
    }
    is_doomed = true;
    for (size_t index = 0; index < tracees_count(); index++) {
        kill(tracees_at(index)->tid, SIGKILL);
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
    struct tracee *held = tracees_find(tid);
    if (tid <= 0 || (held && held->pid) || kill(tid, 0) < 0) {
        return;
    }

    bool is_thread = parent->number == SYS_clone && (parent->arguments[0] & CLONE_THREAD);
    struct tracee *child = held ? held : tracees_add(tid);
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
    struct tracee *former = tracees_find(former_tid);
    if (former && former != tracee) {
        *tracee = *former;
        tracee->tid = tid;
        tracees_forget(former);
        tracee = tracees_find(tid);
    }

    uint8_t former_role = tracee->role;
    tracee->entry = 0;
    if (former_role == TRACE_BY_CALLBOX && spares_shell) {
        tracee->role = TRACE_BY_SHELL;
    } else {
        tracee->role = tracee_break_at_entry(tracee) ? TRACE_BY_LOADER : 0;
    }
    trace_execed(tracee, former_tid, former_role);
    return tracee;
}

// A process's descriptors are listed as the last of its threads leaves.
static void on_exiting(struct tracee *tracee) {
    tracee->is_exiting = true;
    for (size_t index = 0; index < tracees_count(); index++) {
        if (tracees_at(index)->pid == tracee->pid && !tracees_at(index)->is_exiting) {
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

void stops_handle(pid_t tid, int code) {
    int signal = code & 0xff;
    int event = code >> 8;
    struct tracee *tracee = tracees_find(tid);
    if (!tracee && event != PTRACE_EVENT_EXIT) {
        tracees_add(tid);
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

void stops_release_held(void) {
    for (size_t index = 0; index < tracees_count(); index++) {
        struct tracee *tracee = tracees_at(index);
        if (!tracee->pid && vitals_of(tracee->tid).parent == getpid()) {
            tracee->pid = tracee->tid;
            resume(tracee, 0);
        }
    }
}
