#include "tracer.h"

#include "../core/affinity.h"
#include "../core/protocol.h"
#include "../core/records.h"
#include "../core/support.h"
#include "../trace/faults.h"
#include "../trace/filter.h"
#include "../trace/stepping.h"
#include "../trace/stops.h"
#include "../trace/suspension.h"
#include "../trace/trace.h"
#include "../trace/tracees.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define OPTIONS                                                                                    \
    (PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK | PTRACE_O_TRACECLONE |      \
     PTRACE_O_TRACEEXEC | PTRACE_O_TRACEEXIT | PTRACE_O_EXITKILL)
// wait prefers the same tracees each time, so the others are asked for by name this often.
#define STOPS_BETWEEN_ROUNDS 32
// Longer than the tracee's CPU takes to wake, even in a virtual machine.
#define SPIN_NS (40 * NANOSECONDS_PER_MICROSECOND)
#define LEAST_STREAK 16
#define FREE_MISSES 4
#define STOPS_BETWEEN_TRIES 128

static bool is_announced;
static pid_t leader;
static bool has_leader_ended;
static int leader_status;
// A stepped command lasts until its orphans have ended too, unless a signal ends its leader.
static bool is_stepping_over;
// The thread of the latest event, and how many events in a row it has had.
static pid_t latest_tid;
static uint32_t streak;

void tracer_take(struct reader *order) {
    stops_take(order);
    trace_take(order);
    faults_take(order);
    filter_take(order);
}

static void announce(void) {
    if (!is_announced) {
        is_announced = true;
        program_announce(leader);
    }
}

pid_t tracer_start(const struct program *program) {
    bool is_filtered = filter_prepare(&program->identity);
    if (stepping_is_on()) {
        program_start_session();
    }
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
            if (is_filtered) {
                filter_install();
            }
            program_exec(program);
        }
        _exit(1);
    }

    // A child that has already given up cannot be seized, and has said why.
    SCOPED_FD reading_end = gate[0];
    SCOPED_FD writing_end = gate[1];
    long options = OPTIONS | (is_filtered ? PTRACE_O_TRACESECCOMP : 0);
    if (ptrace(PTRACE_SEIZE, leader, 0, options) < 0 && proc_stat_of(leader).state != 'Z') {
        return -1;
    }
    // A tracer that has the helper's raised priority makes a pipeline about a tenth slower.
    setpriority(PRIO_PROCESS, 0, 0);
    // Tracer and tracee take turns, and waking another CPU for each turn would double their time.
    affinity_apply(0);
    *tracees_add(leader) = (struct tracee){.tid = leader, .pid = leader, .role = TRACE_BY_CALLBOX};
    write_whole(writing_end, "", 1);
    return leader;
}

// The tracer hears of an end first, and then the parent does. When the parent is the keeper, that
// is because the real one ended without waiting.
static void on_end(pid_t tid) {
    struct tracee *tracee = tracees_find(tid);
    bool is_process = !tracee || tracee->pid == tid;
    if (tid != leader && is_process && proc_stat_of(tid).parent == getpid()) {
        trace_unreaped(tid);
    }

    int status = 0;
    waitpid(tid, &status, __WALL | WNOHANG);
    if (tracee) {
        stepping_forget(tracee);
        suspension_forget(tracee);
        tracees_forget(tracee);
        stops_release_held();
    }
    if (tid == leader && !has_leader_ended) {
        has_leader_ended = true;
        leader_status = status;
    }
    is_stepping_over = has_leader_ended && (WIFSIGNALED(leader_status) || tracees_count() == 0);
}

// Handles one event. Returns 1 if there was one, 0 if not yet, and -1 if there never will be.
static int handle_event(idtype_t which, pid_t tid, int flags) {
    // The event is not consumed: an exit must still show in /proc, and a stop is over once it is
    // resumed. Stepping may leave it unresumed, and it would be reported for ever.
    siginfo_t info = {0};
    if (waitid(which, (id_t)tid, &info, WEXITED | WNOWAIT | __WALL | flags) < 0) {
        return errno == EINTR ? 0 : -1;
    }
    if (info.si_pid == 0) {
        return 0;
    }

    streak = info.si_pid == latest_tid ? streak + 1 : 0;
    latest_tid = info.si_pid;
    if (info.si_code != CLD_TRAPPED) {
        on_end(info.si_pid);
    } else if (info.si_status == CALL_STOP && !stepping_is_on()) {
        stops_handle(info.si_pid, CALL_STOP);
    } else if (waitid(P_PID, (id_t)info.si_pid, &info, WSTOPPED | WNOHANG | __WALL) == 0 &&
               info.si_pid) {
        if (info.si_status >> 8 == PTRACE_EVENT_EXEC) {
            announce();
        }
        stops_handle(info.si_pid, info.si_status);
    }
    return 1;
}

// The next stop usually comes sooner than a sleeping CPU wakes, so it is watched for. That cannot
// work where the tracee needs this very CPU, so misses in a row make it rare. Nor does it pay while
// several tracees run, since it spends the quota of CPU time that they are short of.
static int await_event(void) {
    static unsigned misses, skipped;
    if (streak >= LEAST_STREAK && (misses < FREE_MISSES || ++skipped % STOPS_BETWEEN_TRIES == 0)) {
        for (int64_t deadline = monotonic_ns() + SPIN_NS; monotonic_ns() < deadline;) {
            int outcome = handle_event(P_ALL, 0, WNOHANG);
            if (outcome != 0) {
                misses = 0;
                return outcome;
            }
        }
        misses++;
    }
    return handle_event(P_ALL, 0, 0);
}

static void take_turns(void) {
    static uint32_t stops;
    if (tracees_count() > 1 && ++stops % (STOPS_BETWEEN_ROUNDS + tracees_count()) == 0) {
        for (size_t index = 0; index < tracees_count(); index++) {
            handle_event(P_PID, tracees_at(index)->tid, WNOHANG);
        }
    }
}

static bool handle_ready_event(void) {
    bool is_handled = handle_event(P_ALL, 0, WNOHANG) > 0;
    if (is_handled) {
        take_turns();
    }
    return is_handled;
}

int tracer_follow(pid_t awaited) {
    if (stepping_is_on()) {
        stepping_follow(handle_ready_event, &is_stepping_over);
    }
    while (!(awaited && has_leader_ended) && await_event() >= 0) {
        take_turns();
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

// A process whose exit has not been reported yet is counted as having exited.
void tracer_conclude(const struct process_list *survivors) {
    for (size_t index = 0; index < survivors->count; index++) {
        const struct proc_stat *stat = &survivors->members[index].stat;
        if (stat->state == 'Z' && stat->threads <= 1) {
            trace_unreaped(stat->pid);
        } else {
            trace_survivor(stat->pid);
        }
    }
    trace_stop();
    faults_report();
}
