#include "ignored.h"

#include "../core/support.h"
#include "tracees.h"

#include <errno.h>
#include <linux/major.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <time.h>
#include <unistd.h>

#define BIT(signal) (1ull << ((signal) - 1))
#define IGNORED_BY_DEFAULT (BIT(SIGCHLD) | BIT(SIGCONT) | BIT(SIGURG) | BIT(SIGWINCH))
#define STOPPING (BIT(SIGSTOP) | BIT(SIGTSTP) | BIT(SIGTTIN) | BIT(SIGTTOU))
// A second ignored signal within this time is hidden.
#define BURST_NS (10 * NANOSECONDS_PER_MILLISECOND)
// A longer timeout is as good as none, and would overflow.
#define LONGEST_TIMEOUT_SECONDS INT32_MAX
// /dev/zero and /dev/urandom look for signals between pages.
#define DEVICE_STEP_BYTES 4096

static const struct repeatable table[] = {
    {.number = SYS_write, .buffers = {TRANSFER_COUNT, 2}},
    {.number = SYS_writev, .buffers = {TRANSFER_VECTOR, 1}},
    {.number = SYS_sendto, .buffers = {TRANSFER_COUNT, 2}},
    {.number = SYS_sendmsg, .buffers = {TRANSFER_MESSAGE, 1}},
    {.number = SYS_sendfile, .buffers = {TRANSFER_COUNT, 3}},
    {.number = SYS_read, .buffers = {TRANSFER_COUNT, 2}},
    {.number = SYS_readv, .buffers = {TRANSFER_VECTOR, 1}},
    {.number = SYS_recvfrom, .buffers = {TRANSFER_COUNT, 2}},
    {.number = SYS_recvmsg, .buffers = {TRANSFER_MESSAGE, 1}},
    {.number = SYS_getrandom, .buffers = {TRANSFER_COUNT, 1}},
    // These fail with EINTR on a socket that has a timeout.
    {.number = SYS_accept},
    {.number = SYS_accept4},
    {.number = SYS_connect},
    {.number = SYS_sendmmsg},
    {.number = SYS_recvmmsg},
    {.number = SYS_splice},

    {.number = SYS_semop},
    {.number = SYS_semtimedop, .timeout = TIMEOUT_TIMESPEC, .timeout_argument = 3},
    {.number = SYS_rt_sigtimedwait, .timeout = TIMEOUT_TIMESPEC, .timeout_argument = 2},
    {.number = SYS_epoll_pwait2, .timeout = TIMEOUT_TIMESPEC, .timeout_argument = 3},
    {.number = SYS_epoll_pwait, .timeout = TIMEOUT_MILLISECONDS, .timeout_argument = 3},
#ifdef SYS_epoll_wait
    {.number = SYS_epoll_wait, .timeout = TIMEOUT_MILLISECONDS, .timeout_argument = 3},
#endif
};

const struct repeatable *const repeatables = table;
const struct repeatable *const repeatables_end = table + COUNT_OF(table);

static const struct repeatable *find_repeatable(uint32_t number) {
    for (const struct repeatable *call = repeatables; call < repeatables_end; call++) {
        if (call->number == number) {
            return call;
        }
    }
    return NULL;
}

struct signal_sets {
    uint64_t ignored;
    uint64_t caught;
    // Pending, and not blocked.
    uint64_t due;
};

// The first line is the process's name, in which a newline is escaped.
static uint64_t set_after(const char *status, const char *label) {
    const char *found = strstr(status, label);
    return found ? strtoull(found + strlen(label), NULL, 16) : 0;
}

static struct signal_sets signal_sets_of(const struct tracee *tracee) {
    const char *status = tracee_proc_text(tracee, "status");
    uint64_t caught = set_after(status, "\nSigCgt:");
    uint64_t pending = set_after(status, "\nSigPnd:") | set_after(status, "\nShdPnd:");
    return (struct signal_sets){
        .ignored = set_after(status, "\nSigIgn:") | (IGNORED_BY_DEFAULT & ~caught),
        .caught = caught,
        .due = pending & ~set_after(status, "\nSigBlk:"),
    };
}

enum disposition ignored_disposition(const struct tracee *tracee, int signal) {
    struct signal_sets sets = signal_sets_of(tracee);
    if (sets.ignored & BIT(signal)) {
        return DISPOSITION_IGNORED;
    }
    return sets.caught & BIT(signal) ? DISPOSITION_CAUGHT : DISPOSITION_DEFAULT;
}

bool ignored_has_fatal_signal(const struct tracee *tracee) {
    struct signal_sets sets = signal_sets_of(tracee);
    return sets.due & ~(sets.ignored | sets.caught | STOPPING);
}

static void change_mask(const struct tracee *tracee, uint64_t added, uint64_t removed) {
    uint64_t mask;
    if (ptrace(PTRACE_GETSIGMASK, tracee->tid, sizeof mask, &mask) == 0) {
        mask = (mask | added) & ~removed;
        ptrace(PTRACE_SETSIGMASK, tracee->tid, sizeof mask, &mask);
    }
}

void ignored_unhide(struct tracee *tracee) {
    if (tracee->hidden_signals) {
        change_mask(tracee, 0, tracee->hidden_signals);
        tracee->hidden_signals = 0;
    }
}

void ignored_discard(struct tracee *tracee, int signal) {
    for (size_t index = 0; index < tracees_count(); index++) {
        tracees_at(index)->call.saw_ignored_signal |= tracees_at(index)->pid == tracee->pid;
    }
    ignored_repeat_unseen_call(tracee);

    // A socket's timeout starts afresh with the repeated call, so that must be the last time.
    bool may_time_out = tracee->call.is_rewound && !tracee->call.deadline_ns;
    int64_t now = monotonic_ns();
    if (may_time_out || now - tracee->last_ignored_ns < BURST_NS) {
        tracee->hidden_signals |= BIT(signal);
        change_mask(tracee, BIT(signal), 0);
    }
    tracee->last_ignored_ns = now;
}

// Whether the call would show hidden signals to the program, or undo their hiding.
static bool uses_signal_mask(const struct call *call) {
    switch (call->number) {
    case SYS_rt_sigprocmask:
    case SYS_rt_sigaction:
    case SYS_rt_sigpending:
    case SYS_rt_sigsuspend:
    case SYS_rt_sigreturn:
        return true;
    case SYS_ppoll:
        return call->arguments[3];
    case SYS_epoll_pwait:
    case SYS_epoll_pwait2:
        return call->arguments[4];
    case SYS_pselect6:
        return call->arguments[5];
    default:
        return false;
    }
}

static int64_t deadline_of(const struct tracee *tracee, const struct repeatable *kind) {
    uint64_t given = tracee->call.arguments[kind->timeout_argument];
    struct timespec time;
    if (kind->timeout == TIMEOUT_MILLISECONDS && (int)given > 0) {
        return monotonic_ns() + (int)given * NANOSECONDS_PER_MILLISECOND;
    }
    if (kind->timeout == TIMEOUT_TIMESPEC && given &&
        tracee_read(tracee, given, &time, sizeof time) == sizeof time &&
        (uint64_t)time.tv_sec < LONGEST_TIMEOUT_SECONDS &&
        (uint64_t)time.tv_nsec < NANOSECONDS_PER_SECOND) {
        return monotonic_ns() + time.tv_sec * NANOSECONDS_PER_SECOND + time.tv_nsec;
    }
    return 0;
}

static void shorten_timeout(struct tracee *tracee, const struct repeatable *kind) {
    int64_t now = monotonic_ns();
    uint64_t left_ns =
        tracee->call.deadline_ns > now ? (uint64_t)(tracee->call.deadline_ns - now) : 0;
    if (kind->timeout == TIMEOUT_MILLISECONDS) {
        uint64_t left_ms =
            (left_ns + NANOSECONDS_PER_MILLISECOND - 1) / NANOSECONDS_PER_MILLISECOND;
        tracee_change_argument(tracee, kind->timeout_argument, left_ms);
        return;
    }
    uint64_t time = tracee->call.arguments[kind->timeout_argument];
    tracee_patch(tracee, time + offsetof(struct timespec, tv_sec),
                 left_ns / NANOSECONDS_PER_SECOND);
    tracee_patch(tracee, time + offsetof(struct timespec, tv_nsec),
                 left_ns % NANOSECONDS_PER_SECOND);
}

static uint64_t bytes_wanted(const struct tracee *tracee, const struct repeatable *kind) {
    return tracee->call.is_injected ? tracee->call.most_bytes : partial_size(tracee, kind->buffers);
}

static uint64_t bytes_moved(const struct call *call) {
    return call->interim_result > 0 ? (uint64_t)call->interim_result : 0;
}

void ignored_enter_call(struct tracee *tracee) {
    struct call *call = &tracee->call;
    const struct repeatable *kind = find_repeatable(call->number);
    call->saw_ignored_signal = false;
    if (uses_signal_mask(call)) {
        ignored_unhide(tracee);
    }
    if (!call->is_rewound) {
        call->deadline_ns = kind ? deadline_of(tracee, kind) : 0;
        return;
    }

    call->is_rewound = false;
    if (call->deadline_ns) {
        shorten_timeout(tracee, kind);
    }
    bool is_partial = bytes_moved(call) > 0 || call->is_injected;
    if (is_partial &&
        !partial_apply(tracee, kind->buffers, bytes_moved(call), bytes_wanted(tracee, kind))) {
        tracee_answer(tracee, call->interim_result);
    }
}

static bool is_stream_socket(const struct tracee *tracee, int fd) {
    SCOPED_FD process = (int)syscall(SYS_pidfd_open, tracee->pid, 0);
    SCOPED_FD copy = (int)syscall(SYS_pidfd_getfd, process, fd, 0);
    int type;
    return getsockopt(copy, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type}) == 0 &&
           type == SOCK_STREAM;
}

static bool is_memory_device(const struct tracee *tracee, int fd) {
    char path[48];
    snprintf(path, sizeof path, "/proc/%d/fd/%d", tracee->tid, fd);
    struct stat status;
    return stat(path, &status) == 0 && S_ISCHR(status.st_mode) &&
           major(status.st_rdev) == MEM_MAJOR;
}

// A stream is not read on past ancillary data, so a short count after that is the call's own.
static bool has_ancillary_data(const struct tracee *tracee) {
    struct msghdr message = {0};
    tracee_read(tracee, tracee->call.arguments[1], &message, sizeof message);
    return message.msg_controllen > 0;
}

// Whether the call, left alone, would have gone on for the rest of its bytes.
static bool waits_for_all(const struct tracee *tracee, int64_t count) {
    const struct call *call = &tracee->call;
    int fd = (int)call->arguments[0];
    uint64_t flags = call->arguments[call->number == SYS_recvmsg ? 2 : 3];
    switch (call->number) {
    case SYS_read:
    case SYS_readv:
        return count % DEVICE_STEP_BYTES == 0 && is_memory_device(tracee, fd);
    case SYS_recvfrom:
    case SYS_recvmsg:
        return (flags & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL && is_stream_socket(tracee, fd) &&
               !(call->number == SYS_recvmsg && has_ancillary_data(tracee));
    default:
        return true;
    }
}

// The signal may still be pending, or another thread may have taken it since it woke this one.
static bool was_woken_by_ignored_signal(const struct tracee *tracee) {
    if (tracee->call.saw_ignored_signal) {
        return true;
    }

    struct signal_sets sets = signal_sets_of(tracee);
    uint64_t seen = sets.due;
    for (size_t index = 0; index < tracees_count(); index++) {
        const struct tracee *other = tracees_at(index);
        siginfo_t info;
        // Every stop but that for a signal shows SIGTRAP.
        if (other->pid == tracee->pid && ptrace(PTRACE_GETSIGINFO, other->tid, 0, &info) == 0 &&
            info.si_signo > 0 && info.si_signo != SIGTRAP) {
            seen |= BIT(info.si_signo);
        }
    }
    return seen & sets.ignored;
}

bool ignored_repeat_call(struct tracee *tracee, int64_t *result) {
    struct call *call = &tracee->call;
    const struct repeatable *kind = find_repeatable(call->number);
    if (!kind) {
        return false;
    }

    int64_t latest = *result;
    uint64_t earlier = bytes_moved(call);
    if (earlier > 0) {
        *result = (int64_t)earlier + (latest > 0 ? latest : 0);
        tracee_return(tracee, *result);
    }

    bool is_interrupted = latest == -EINTR || (earlier > 0 && is_restart_request(latest));
    bool is_short = latest > 0 && (uint64_t)*result < bytes_wanted(tracee, kind) &&
                    waits_for_all(tracee, latest);
    if (!(is_interrupted || is_short) || !was_woken_by_ignored_signal(tracee)) {
        return false;
    }

    call->interim_result = *result;
    call->is_rewound = call->was_repeated = true;
    tracee_rewind(tracee);
    return true;
}

void ignored_repeat_unseen_call(struct tracee *tracee) {
    int64_t result;
    if (tracee->ran_freely && tracee_recall(tracee, &result)) {
        tracee->call.saw_ignored_signal = true;
        ignored_repeat_call(tracee, &result);
    }
}
