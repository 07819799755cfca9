#include "keeper.h"

#include "../core/process_list.h"
#include "../core/records.h"
#include "../core/stream.h"
#include "../core/support.h"
#include "../files/baseline.h"
#include "../files/pause.h"
#include "../files/transfer.h"
#include "../files/tree.h"
#include "../files/writers.h"
#include "../trace/stepping.h"
#include "program.h"
#include "tracer.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

// Beside the job's own descriptors, a keeper may get these two for a checkpoint's sake.
#define PAUSE_FD (WRITERS_FD + 1)
#define ALL_FD_COUNT (PAUSE_FD + 1)

// The reading end of a pipe whose other end only the latest keeper with PAUSE_ALL has. So it hangs
// up when that keeper exits, and jobs that could change files wait for that.
static int pause_pipe = -1;

// The helper has had descriptors 0 to 5 open from its start, so none of `fds` is overwritten.
static void keep_only(const int fds[ALL_FD_COUNT], bool keeps_views) {
    for (int index = 0; index < ALL_FD_COUNT; index++) {
        if (fds[index] < 0) {
            close(index);
        } else {
            must(dup3(fds[index], index, index >= RECORDS_FD ? O_CLOEXEC : 0), "dup3");
        }
    }
    _Static_assert(VIEWS_FD == ALL_FD_COUNT, "the views follow the other descriptors");
    must(syscall(SYS_close_range, ALL_FD_COUNT + keeps_views, ~0u, 0), "close_range");
}

static void await_end_of_pause(void) {
    poll(&(struct pollfd){.fd = PAUSE_FD}, 1, -1);
    close(PAUSE_FD);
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
static bool report_exit(int status, int64_t wall_ns, bool is_traced) {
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

static _Noreturn void keep_program(struct reader order, int64_t start_ns,
                                   struct step_mailbox *mailbox) {
    struct program program;
    program_take(&order, &program);
    bool is_traced = order.left > 0;
    if (is_traced) {
        tracer_take(&order);
        stepping_begin(mailbox);
    }

    pid_t leader = is_traced ? tracer_start(&program) : program_start(&program);
    if (leader < 0) {
        report_not_started(RECORDS_FD, STAGE_PREPARE, errno);
        _exit(KEEPER_LEFT_NOTHING);
    }
    syscall(SYS_close_range, STDIN_FILENO, STDERR_FILENO, 0);

    int status = is_traced ? tracer_follow(leader) : await_untraced(leader);
    if (!report_exit(status, wall_time_ns(mailbox, start_ns), is_traced)) {
        _exit(KEEPER_LEFT_NOTHING);
    }

    if (is_traced) {
        stepping_end();
        tracer_follow(0);
    }
    while (waitpid(-1, NULL, __WALL) > 0) {
        // Reaps the survivors as they end.
    }
    _exit(KEEPER_STAYED);
}

static _Noreturn void keep_transfer(int (*transfer)(struct reader, char *), struct reader order,
                                    bool lists_tree) {
    char place[PATH_MAX] = "";
    offer_to_oom_killer(getpid());
    must(identity_step_down(lists_tree), "capset");
    int error = transfer(order, place);
    pause_end();

    struct buffer *record = record_begin(RECORD_TRANSFERRED);
    put_u32(record, (uint32_t)error);
    put_bytes(record, place, strlen(place));
    records_flush();
    close(RECORDS_FD);
    _exit(KEEPER_LEFT_NOTHING);
}

static void prepare_keeper(const int fds[ALL_FD_COUNT], bool keeps_views) {
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    keep_only(fds, keeps_views);
    prctl(PR_SET_NAME, "callbox-keeper");
    must(prctl(PR_SET_CHILD_SUBREAPER, 1), "prctl");
}

static _Noreturn void keep(struct reader order, int64_t start_ns, struct step_mailbox *mailbox) {
    switch ((enum job_kind)take_u8(&order)) {
    case JOB_PROGRAM:
        await_end_of_pause();
        keep_program(order, start_ns, mailbox);
    case JOB_PACK:
        keep_transfer(pack, order, false);
    case JOB_UNPACK:
        await_end_of_pause();
        keep_transfer(unpack, order, false);
    case JOB_RESTORE:
        keep_transfer(restore, order, true);
    case JOB_CHECKPOINT:
        keep_transfer(checkpoint, order, true);
    case JOB_REMOVE:
        await_end_of_pause();
        keep_transfer(remove_path, order, false);
    case JOB_RENAME:
        await_end_of_pause();
        keep_transfer(rename_path, order, false);
    }
    die("an unknown kind of job");
}

pid_t keeper_start(const int fds[KEEPER_FD_COUNT], struct reader order, int64_t start_ns,
                   struct step_mailbox *mailbox) {
    int all[ALL_FD_COUNT] = {fds[0], fds[1], fds[2], fds[3], -1, pause_pipe};
    int ends[2] = {-1, -1};
    struct reader preview = order;
    enum job_kind kind = take_u8(&preview);
    bool lists_tree = kind == JOB_CHECKPOINT || kind == JOB_RESTORE;
    if (lists_tree) {
        struct tree_order listing = tree_take_order(&preview);
        all[WRITERS_FD] = writers_instance(listing.others, listing.scope == SCOPE_WHOLE);
        if (listing.pause == PAUSE_ALL && pipe(ends) == 0) {
            close_scoped(&pause_pipe);
            pause_pipe = ends[0];
        }
        all[PAUSE_FD] = ends[1];
    }

    SCOPED_FD writing_end = ends[1];
    pid_t pid = stream_fork_with_request();
    if (pid == 0) {
        prepare_keeper(all, (lists_tree || kind == JOB_PACK) && baseline_has_views());
        keep(order, start_ns, mailbox);
    }
    return pid;
}
