#include "keeper.h"

#include "../core/process_list.h"
#include "../core/records.h"
#include "../core/stream.h"
#include "../core/support.h"
#include "../files/transfer.h"
#include "program.h"
#include "tracer.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static void keep_only(const int fds[KEEPER_FD_COUNT]) {
    for (int index = 0; index < KEEPER_FD_COUNT; index++) {
        must(dup3(fds[index], index, index == RECORDS_FD ? O_CLOEXEC : 0), "dup3");
    }
    must(syscall(SYS_close_range, KEEPER_FD_COUNT, ~0u, 0), "close_range");
}

static int64_t nanoseconds_in(struct timeval time) {
    return time.tv_sec * NANOSECONDS_PER_SECOND + time.tv_usec * NANOSECONDS_PER_MICROSECOND;
}

// Waits for the children that have ended, and returns whether any is left.
static bool has_children(void) {
    pid_t pid;
    do {
        pid = waitpid(-1, NULL, WNOHANG | __WALL);
    } while (pid > 0);
    return pid == 0;
}

static int await_untraced(pid_t leader) {
    for (;;) {
        int status;
        pid_t pid = (pid_t)must(waitpid(-1, &status, __WALL), "waitpid");
        if (WIFSTOPPED(status)) {
            // It has asked to be traced. The SIGTRAP of an exec is the tracer's, and would kill it.
            ptrace(PTRACE_DETACH, pid, 0, WSTOPSIG(status) == SIGTRAP ? 0 : WSTOPSIG(status));
        } else if (pid == leader) {
            return status;
        }
    }
}

// Returns whether there are survivors.
static bool report_exit(int status, int64_t start_ns, bool is_traced) {
    int64_t wall_ns = monotonic_ns() - start_ns;
    bool has_survivors = is_traced ? tracer_has_tracees() : has_children();

    struct rusage reaped;
    getrusage(RUSAGE_CHILDREN, &reaped);
    SCOPED_PROCESS_LIST survivors =
        has_survivors ? process_list_below(getpid()) : (struct process_list){0};
    if (is_traced) {
        tracer_conclude(&survivors);
    }

    struct buffer *record = record_begin(RECORD_EXITED);
    put_u32(record, (uint32_t)status);
    put_u64(record, (uint64_t)wall_ns);
    put_u64(record, (uint64_t)(nanoseconds_in(reaped.ru_utime) + nanoseconds_in(reaped.ru_stime) +
                               process_list_cpu_ns(&survivors)));
    put_u64(record, (uint64_t)reaped.ru_maxrss);
    put_u64(record, (uint64_t)reaped.ru_minflt * (uint64_t)(getpagesize() / 1024));
    put_u8(record, has_survivors);
    records_flush();
    close(RECORDS_FD);
    return has_survivors;
}

static _Noreturn void keep_program(struct reader order, int64_t start_ns) {
    struct program program;
    program_take(&order, &program);
    bool is_traced = order.left > 0;
    if (is_traced) {
        tracer_take(&order);
    }

    pid_t leader = is_traced ? tracer_start(&program) : program_start(&program);
    if (leader < 0) {
        report_not_started(RECORDS_FD, STAGE_PREPARE, errno);
        _exit(KEEPER_LEFT_NOTHING);
    }
    syscall(SYS_close_range, STDIN_FILENO, STDERR_FILENO, 0);

    int status = is_traced ? tracer_follow(leader) : await_untraced(leader);
    if (!report_exit(status, start_ns, is_traced)) {
        _exit(KEEPER_LEFT_NOTHING);
    }

    if (is_traced) {
        tracer_follow(0);
    }
    while (waitpid(-1, NULL, __WALL) > 0) {
        // Reaps the survivors as they end.
    }
    _exit(KEEPER_STAYED);
}

static _Noreturn void keep_transfer(int (*transfer)(struct reader, char *), struct reader order) {
    char place[PATH_MAX] = "";
    offer_to_oom_killer(getpid());
    must(identity_step_down(), "capset");
    int error = transfer(order, place);

    struct buffer *record = record_begin(RECORD_TRANSFERRED);
    put_u32(record, (uint32_t)error);
    put_bytes(record, place, strlen(place));
    records_flush();
    close(RECORDS_FD);
    _exit(KEEPER_LEFT_NOTHING);
}

static void prepare_keeper(const int fds[KEEPER_FD_COUNT]) {
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    keep_only(fds);
    prctl(PR_SET_NAME, "callbox-keeper");
    must(prctl(PR_SET_CHILD_SUBREAPER, 1), "prctl");
}

static _Noreturn void keep(struct reader order, int64_t start_ns) {
    switch ((enum job_kind)take_u8(&order)) {
    case JOB_PROGRAM:
        keep_program(order, start_ns);
    case JOB_PACK:
        keep_transfer(pack, order);
    case JOB_UNPACK:
        keep_transfer(unpack, order);
    case JOB_RESTORE:
        keep_transfer(restore, order);
    }
    die("an unknown kind of job");
}

pid_t keeper_start(const int fds[KEEPER_FD_COUNT], struct reader order, int64_t start_ns) {
    pid_t pid = stream_fork_with_request();
    if (pid == 0) {
        prepare_keeper(fds);
        keep(order, start_ns);
    }
    return pid;
}
