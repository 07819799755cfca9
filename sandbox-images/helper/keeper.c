#include "keeper.h"

#include "census.h"
#include "channel.h"
#include "program.h"
#include "records.h"
#include "stream.h"
#include "support.h"
#include "tracer.h"
#include "transfer.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

// A lodger's luggage.
struct brief {
    int fds[KEEPER_FD_COUNT];
    int64_t start_ns;
    // 0 until there is one.
    _Atomic uint32_t order_size;
    uint8_t order[];
};

#define LODGED_ORDER_BYTES (LUGGAGE_BYTES - sizeof(struct brief))

struct __attribute__((packed)) exited {
    uint32_t length;
    uint8_t type;
    uint32_t status;
    int64_t wall_ns;
    int64_t cpu_ns;
    int64_t peak_kb;
    uint8_t has_survivors;
};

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
    SCOPED_CENSUS survivors = has_survivors ? census_below(getpid()) : (struct census){0};
    if (is_traced) {
        tracer_conclude(&survivors);
        records_flush();
    }

    struct exited record = {
        .length = sizeof record - sizeof record.length,
        .type = RECORD_EXITED,
        .status = (uint32_t)status,
        .wall_ns = wall_ns,
        .cpu_ns = nanoseconds_in(reaped.ru_utime) + nanoseconds_in(reaped.ru_stime) +
                  census_cpu_ns(&survivors),
        .peak_kb = reaped.ru_maxrss,
        .has_survivors = has_survivors,
    };
    write_whole(RECORDS_FD, &record, sizeof record);
    close(RECORDS_FD);
    return has_survivors;
}

static _Noreturn void keep_program(struct reader order, int64_t start_ns) {
    char *few[PROGRAM_POINTERS(LODGED_ORDER_BYTES)];
    char **pointers =
        order.left <= LODGED_ORDER_BYTES ? few : calloc(PROGRAM_POINTERS(order.left), sizeof *few);
    if (!pointers) {
        die("out of memory");
    }

    struct program program;
    program_take(&order, &program, pointers);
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
        // Survivors end here, one by one.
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

static void settle_in(const int fds[KEEPER_FD_COUNT]) {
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

bool keeper_is_plain(struct reader order) {
    if (order.left > LODGED_ORDER_BYTES || take_u8(&order) != JOB_PROGRAM) {
        return false;
    }
    struct program program;
    char *pointers[PROGRAM_POINTERS(LODGED_ORDER_BYTES)];
    program_take(&order, &program, pointers);
    return order.left == 0;
}

static int await_order(void *luggage) {
    struct brief *brief = luggage;
    settle_in(brief->fds);
    while (brief->order_size == 0) {
        futex_wait(&brief->order_size, 0, NULL);
    }
    keep((struct reader){.next = brief->order, .left = brief->order_size}, brief->start_ns);
}

pid_t keeper_lodge(const int fds[KEEPER_FD_COUNT], struct lodging *lodging) {
    struct brief *brief = lodging_luggage(lodging);
    memcpy(brief->fds, fds, sizeof brief->fds);
    brief->order_size = 0;
    return lodging_start(lodging, await_order);
}

void keeper_instruct(struct lodging *lodging, struct reader order, int64_t start_ns) {
    struct brief *brief = lodging_luggage(lodging);
    memcpy(brief->order, order.next, order.left);
    brief->start_ns = start_ns;
    brief->order_size = (uint32_t)order.left;
    futex_wake(&brief->order_size);
}

pid_t keeper_fork(const int fds[KEEPER_FD_COUNT], struct reader order, int64_t start_ns) {
    pid_t pid = stream_fork_with_request();
    if (pid == 0) {
        settle_in(fds);
        keep(order, start_ns);
    }
    return pid;
}
