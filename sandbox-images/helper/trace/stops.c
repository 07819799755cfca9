#include "stops.h"

#include "../core/proc_stat.h"
#include "../core/protocol.h"
#include "callers.h"
#include "faults.h"
#include "filter.h"
#include "ignored.h"
#include "stepping.h"
#include "suspension.h"
#include "tools.h"
#include "trace.h"
#include "tracees.h"

#include <errno.h>
#include <linux/audit.h>
#include <sched.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool spares_shell;
static bool is_being_killed;

void stops_take(struct reader *order) {
    spares_shell = take_u8(order);
}

static bool must_stop_at_calls(const struct tracee *tracee) {
    return !filter_is_active() || tracee->is_in_call || tracee->follows_next_call ||
           tracee->call.is_rewound || tracee->hidden_signals || tracee->suspension.subject ||
           tools_are_starting(tracee);
}

static void resume(struct tracee *tracee, int signal) {
    if (is_being_killed) {
        kill(tracee->tid, SIGKILL);
    }
    tracee->ran_freely = !must_stop_at_calls(tracee);
    suspension_resume(tracee, tracee->ran_freely ? PTRACE_CONT : PTRACE_SYSCALL, signal);
}

static unsigned long event_message(const struct tracee *tracee) {
    unsigned long message = 0;
    ptrace(PTRACE_GETEVENTMSG, tracee->tid, 0, &message);
    return message;
}

static void deny(struct tracee *tracee, uint32_t rule) {
    tracee_answer(tracee, -EPERM);
    if (!is_being_killed) {
        trace_denied(tracee, rule);
    }
    is_being_killed = true;
    for (size_t index = 0; index < tracees_count(); index++) {
        kill(tracees_at(index)->tid, SIGKILL);
    }
}

// Returns the TRACE_BY flag of the code that is making the call, and notes whether rules spare it.
static uint8_t attribute_call(struct tracee *tracee) {
    struct call *call = &tracee->call;
    // A program can have code of its own run by the loader.
    bool is_own = tracee->role == TRACE_BY_LOADER && !trace_has_flag(call->number, PLAN_LOADERS);
    if (tracee->role && !is_own) {
        call->is_exempt = true;
        return tracee->role;
    }

    enum tool_call kind = tools_classify(tracee);
    call->is_exempt = kind == TOOL_ROUTINE;
    return kind == TOOL_NONE ? 0 : TRACE_BY_TOOL;
}

static bool is_fork(uint32_t number) {
#ifdef SYS_fork
    return number == SYS_fork || number == SYS_clone;
#else
    return number == SYS_clone;
#endif
}

// A denied call of a tool's is not the program's fault, so it only fails. A sanitizer forks to
// exec its symbolizer. It reports without one if the fork fails, but not if the exec does.
static bool is_refused_to_tool(const struct tracee *tracee) {
    struct tracee next = *tracee;
    next.call.number = is_fork(tracee->call.number) ? SYS_execve : tracee->call.number;
    return faults_find_denial(tracee) >= 0 || faults_find_denial(&next) >= 0;
}

static void apply_rules(struct tracee *tracee, uint8_t origin) {
    int denial = faults_find_denial(tracee);
    if (tracee->deferred_denial) {
        // What was started as a leak checker, and now does something else, was a fork after all.
        deny(tracee, (uint32_t)tracee->deferred_denial - 1);
    } else if (origin == TRACE_BY_TOOL && is_refused_to_tool(tracee)) {
        tracee_answer(tracee, -EPERM);
        tracee->call.is_injected = true;
    } else if (denial >= 0) {
        deny(tracee, (uint32_t)denial);
    } else {
        faults_inject(tracee);
    }
}

// A stop by the filter has the number and the arguments where a stop at the entry has them.
static void read_call(struct tracee *tracee, const struct __ptrace_syscall_info *info) {
    struct call *call = &tracee->call;
    *call = (struct call){
        .number = (uint32_t)info->entry.nr,
        .site = info->instruction_pointer,
        .stack = info->stack_pointer,
    };
    memcpy(call->arguments, info->entry.args, sizeof call->arguments);
    tracee->is_restarting = tracee->may_restart && call->site == tracee->interrupted_code &&
                            call->stack == tracee->interrupted_stack;
    call->origin = attribute_call(tracee);
}

static void begin_call(struct tracee *tracee, int error) {
    struct call *call = &tracee->call;
    uint8_t origin = call->origin;
    bool is_shown = origin != TRACE_BY_CALLBOX || call->number == SYS_execve;
    call->is_recorded = is_shown && trace_enter(tracee, origin);

    if (call->number == SYS_clone && (call->arguments[0] & CLONE_UNTRACED)) {
        tracee_change_argument(tracee, 0, call->arguments[0] & ~(uint64_t)CLONE_UNTRACED);
    }
    if (!call->is_exempt) {
        apply_rules(tracee, origin);
    }
    if (error) {
        tracee_answer(tracee, -error);
        call->is_injected = true;
    }
    if (!tracee->tampering.is_answered) {
        suspension_serve(tracee);
        filter_note_entry(tracee);
    }
}

// The kernel makes an interrupted call again at once, or when the signal's handler has returned. If
// that returns to just after the call instead, the program has seen EINTR.
static void note_interruption(struct tracee *tracee, int64_t result, uint64_t next_code) {
    if (tracee->call.number == SYS_rt_sigreturn) {
        tracee->may_restart = next_code != tracee->interrupted_code;
        tracee->interrupted_code = tracee->may_restart ? tracee->interrupted_code : 0;
        return;
    }

    tracee->may_restart = is_restart_request(result);
    if (tracee->may_restart) {
        tracee->interrupted_code = tracee->call.site;
        tracee->interrupted_stack = tracee->call.stack;
    } else if (tracee->is_restarting) {
        tracee->interrupted_code = 0;
    }
}

static void finish_call(struct tracee *tracee, int64_t result, uint64_t next_code) {
    const struct call *call = &tracee->call;
    if (call->is_recorded) {
        trace_leave(tracee, result);
    }
    stepping_leave(tracee, result);
    note_interruption(tracee, result, next_code);
    filter_note_exit(tracee, result);
    // Otherwise a signal that arrives as the thread returns would make this look like the result of
    // a call that was not seen.
    tracee->follows_next_call = call->is_injected || call->was_repeated;
}

static void on_call_stop(struct tracee *tracee) {
    struct __ptrace_syscall_info info = {0};
    ptrace(PTRACE_GET_SYSCALL_INFO, tracee->tid, sizeof info, &info);

    // A 32-bit call has a number of another table, and the sandbox ends its process at once.
    if (!(info.arch & __AUDIT_ARCH_64BIT)) {
        return;
    }

    // The filter also stops a call whose entry has just been seen.
    if (info.op == PTRACE_SYSCALL_INFO_ENTRY ||
        (info.op == PTRACE_SYSCALL_INFO_SECCOMP && !tracee->is_in_call)) {
        tracee->is_in_call = true;
        if (!tracee->call.is_rewound) {
            read_call(tracee, &info);
            if (stepping_arrive(tracee)) {
                return;
            }
            begin_call(tracee, 0);
        }
        ignored_enter_call(tracee);
    } else if (info.op == PTRACE_SYSCALL_INFO_EXIT && tracee->is_in_call) {
        tracee->is_in_call = false;
        bool is_answered = tracee->tampering.is_answered;
        int64_t result = tracee_restore(tracee, info.exit.rval);
        if (is_answered || !ignored_repeat_call(tracee, &result)) {
            finish_call(tracee, result, info.instruction_pointer);
        }
        ignored_unhide(tracee);
    }
}

static void on_birth(const struct tracee *parent) {
    pid_t tid = (pid_t)event_message(parent);
    struct tracee *held = tracees_find(tid);
    if (tid <= 0 || (held && held->pid) || kill(tid, 0) < 0) {
        return;
    }

    bool is_thread = parent->is_in_call && parent->call.number == SYS_clone &&
                     (parent->call.arguments[0] & CLONE_THREAD);
    struct tracee *child = held ? held : tracees_add(tid);
    child->pid = is_thread ? parent->pid : tid;
    child->role = parent->role;
    child->entry = parent->entry;
    child->displaced = parent->displaced;
    child->executable = parent->executable;
    child->hidden_signals = parent->hidden_signals;
    child->step.start_up = is_thread ? START_UP_THREAD : START_UP_CHILD;
    tools_inherit(parent, child);
    if (parent->is_in_call && suspension_starts_checker(&parent->call)) {
        child->suspension.subject = parent->pid;
        child->deferred_denial = parent->call.is_exempt ? faults_find_denial(parent) + 1 : 0;
    }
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
    // It may have been parked as another thread's exec killed it.
    tracee->suspension.is_parked = false;
    suspension_note_exec(tracee);
    if (former && former != tracee) {
        stepping_forget(tracee);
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
    tracee->step.start_up = tracee->role ? START_UP_OVER : START_UP_STATIC;
    tools_note_exec(tracee);
    callers_note_exec(tracee);
    trace_execed(tracee, former_tid, former_role);
    return tracee;
}

// A process's descriptors are listed as the last of its threads leaves.
static void on_exiting(struct tracee *tracee) {
    tracee->is_exiting = true;
    stepping_forget(tracee);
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
    if (signal == SIGTRAP && tracee->role == TRACE_BY_CALLBOX) {
        return 0;
    }
    enum disposition disposition = ignored_disposition(tracee, signal);
    if (disposition == DISPOSITION_IGNORED) {
        ignored_discard(tracee, signal);
        return 0;
    }

    // This one would have interrupted the call anyway.
    if (tracee->call.is_rewound) {
        tracee->call.is_rewound = false;
        tracee_return(tracee, tracee->call.interim_result);
        finish_call(tracee, tracee->call.interim_result, tracee->call.site);
    }
    ignored_unhide(tracee);
    if (disposition == DISPOSITION_CAUGHT) {
        // Until the handler returns, which it may never do.
        tracee->may_restart = false;
        stepping_note_handler(tracee);
    }
    return signal;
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
    if (code == CALL_STOP || event == PTRACE_EVENT_SECCOMP) {
        on_call_stop(tracee);
    } else if (event == PTRACE_EVENT_STOP && signal != SIGTRAP) {
        // Job control has stopped it, and it stays so until SIGCONT.
        tracee->ran_freely = false;
        tracee->follows_next_call = true;
        suspension_resume(tracee, PTRACE_LISTEN, 0);
        return;
    } else if (event == PTRACE_EVENT_STOP) {
        // SIGCONT wakes every traced thread, to report this.
        ignored_repeat_unseen_call(tracee);
    } else if (event == PTRACE_EVENT_EXEC) {
        tracee = on_exec(tracee);
    } else if (event == PTRACE_EVENT_EXIT) {
        on_exiting(tracee);
    } else if (event == 0) {
        delivered = on_signal(tracee, signal);
    } else {
        on_birth(tracee);
    }
    if (tracee->step.phase != PHASE_STOPPED) {
        resume(tracee, delivered);
    }
}

void stops_make_call(struct tracee *tracee, int error) {
    begin_call(tracee, error);
    ignored_enter_call(tracee);
    resume(tracee, 0);
}

void stops_skip_call(struct tracee *tracee) {
    tracee_answer(tracee, -EINTR);
    resume(tracee, 0);
}

void stops_release_held(void) {
    for (size_t index = 0; index < tracees_count(); index++) {
        struct tracee *tracee = tracees_at(index);
        if (!tracee->pid && proc_stat_of(tracee->tid).parent == getpid()) {
            tracee->pid = tracee->tid;
            resume(tracee, 0);
        }
    }
}
