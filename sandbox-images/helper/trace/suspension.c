#include "suspension.h"

#include "tracees.h"

#include <errno.h>
#include <sched.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/user.h>
#include <sys/wait.h>

#define CHECKER_FLAGS (CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_UNTRACED)
// More than the extended state of any processor.
#define MAX_REGISTER_BYTES (64u << 10)

bool suspension_starts_checker(const struct call *call) {
    return call->number == SYS_clone && call->arguments[0] == CHECKER_FLAGS;
}

static void unpark(struct tracee *tracee) {
    struct suspension *state = &tracee->suspension;
    if (state->is_parked && !state->checker && !state->awaited) {
        state->is_parked = false;
        ptrace(state->request, tracee->tid, 0, state->signal);
    }
}

static void wake_checker_of(const struct tracee *thread) {
    struct tracee *checker = tracees_find(thread->suspension.checker);
    if (checker && checker->suspension.awaited == thread->tid) {
        checker->suspension.awaited = 0;
        unpark(checker);
    }
}

static void detach(struct tracee *thread) {
    wake_checker_of(thread);
    thread->suspension.checker = 0;
    unpark(thread);
}

void suspension_resume(struct tracee *tracee, int request, int signal) {
    struct suspension *state = &tracee->suspension;
    state->is_parked = true;
    state->request = request;
    state->signal = signal;
    if (tracee->is_exiting) {
        suspension_forget(tracee);
    } else if (state->checker) {
        wake_checker_of(tracee);
    }
    unpark(tracee);
}

void suspension_forget(struct tracee *tracee) {
    tracee->suspension.subject = tracee->suspension.awaited = 0;
    detach(tracee);
    for (size_t index = 0; index < tracees_count(); index++) {
        struct tracee *other = tracees_at(index);
        if (other->suspension.checker == tracee->tid) {
            detach(other);
        }
    }
}

void suspension_note_exec(const struct tracee *tracee) {
    for (size_t index = 0; index < tracees_count(); index++) {
        struct tracee *other = tracees_at(index);
        if (other == tracee || other->suspension.subject == tracee->pid) {
            suspension_forget(other);
        }
    }
}

// The checker stays at the entry of its call until the thread has stopped.
static void attach(struct tracee *checker, struct tracee *thread) {
    if (!thread->suspension.checker && !thread->is_exiting &&
        ptrace(PTRACE_INTERRUPT, thread->tid, 0, 0) == 0) {
        thread->suspension.checker = checker->tid;
        thread->suspension.is_reported = false;
        checker->suspension.awaited = thread->tid;
        tracee_answer(checker, 0);
    }
}

static int64_t copy_register_set(const struct tracee *checker, const struct tracee *thread) {
    static uint8_t bytes[MAX_REGISTER_BYTES];
    uint64_t type = checker->call.arguments[2];
    uint64_t place = checker->call.arguments[3];
    struct iovec theirs;
    if (tracee_read(checker, place, &theirs, sizeof theirs) < sizeof theirs) {
        return -EFAULT;
    }

    struct iovec ours = {bytes, theirs.iov_len < sizeof bytes ? theirs.iov_len : sizeof bytes};
    if (ptrace(PTRACE_GETREGSET, thread->tid, type, &ours) < 0) {
        return -errno;
    }
    theirs.iov_len = ours.iov_len;
    bool is_copied = tracee_write(checker, (uintptr_t)theirs.iov_base, bytes, ours.iov_len) &&
                     tracee_write(checker, place, &theirs, sizeof theirs);
    return is_copied ? 0 : -EFAULT;
}

// Any other request goes to the kernel, which refuses it.
static void serve_ptrace(struct tracee *checker, struct tracee *thread) {
    uint64_t request = checker->call.arguments[0];
    if (request == PTRACE_ATTACH) {
        attach(checker, thread);
    } else if (thread->suspension.checker != checker->tid) {
        return;
    } else if (request == PTRACE_GETREGSET) {
        tracee_answer(checker, copy_register_set(checker, thread));
    } else if (request == PTRACE_DETACH) {
        detach(thread);
        tracee_answer(checker, 0);
    } else if (request == PTRACE_KILL) {
        tracee_answer(checker, ptrace(PTRACE_KILL, thread->tid, 0, 0) < 0 ? -errno : 0);
#if defined(__x86_64__)
    } else if (request == PTRACE_GETREGS) {
        struct user_regs_struct registers;
        bool is_copied =
            ptrace(PTRACE_GETREGS, thread->tid, 0, &registers) == 0 &&
            tracee_write(checker, checker->call.arguments[3], &registers, sizeof registers);
        tracee_answer(checker, is_copied ? 0 : -errno);
#endif
    }
}

static void serve_wait(struct tracee *checker, struct tracee *thread) {
    if (thread->suspension.checker == checker->tid && !thread->suspension.is_reported) {
        thread->suspension.is_reported = true;
        int status = W_STOPCODE(SIGSTOP);
        uint64_t place = checker->call.arguments[1];
        bool is_copied = !place || tracee_write(checker, place, &status, sizeof status);
        tracee_answer(checker, is_copied ? thread->tid : -EFAULT);
    }
}

void suspension_serve(struct tracee *tracee) {
    const struct call *call = &tracee->call;
    bool is_ptrace = call->number == SYS_ptrace;
    if (!tracee->suspension.subject || (!is_ptrace && call->number != SYS_wait4)) {
        return;
    }

    struct tracee *thread = tracees_find((pid_t)call->arguments[is_ptrace ? 1 : 0]);
    if (thread && thread->pid == tracee->suspension.subject) {
        (is_ptrace ? serve_ptrace : serve_wait)(tracee, thread);
    }
}
