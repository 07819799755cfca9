#include "killing.h"

#include "../calls/process.h"
#include "../core/support.h"

#include <signal.h>
#include <unistd.h>

#define KILL_PASSES 8
#define TIMEOUT_NS (5 * NANOSECONDS_PER_SECOND)

void kill_processes(const struct job *job) {
    // While the keeper is stopped the dead stay zombies, so a fork bomb cannot use their process
    // slots.
    kill(job->keeper, SIGSTOP);
    // One call for most of them, before the helper has to compete with them all for a CPU.
    if (job->leader && proc_stat_of(job->leader).parent == job->keeper) {
        kill(-job->leader, SIGKILL);
    }
    size_t before = 0;
    for (int pass = 0; pass < KILL_PASSES; pass++) {
        SCOPED_PROCESS_LIST list = process_list_below(job->keeper);
        process_list_signal(&list, SIGKILL);
        if (list.count <= before) {
            break;
        }
        before = list.count;
    }
    kill(job->keeper, SIGCONT);
}

// Controlled processes and keepers are in the helper's session, and a command never is.
static bool is_orphan(const struct proc_stat *stat, const void *since_ns) {
    return stat->parent == 1 && stat->session != 1 && stat->state != 'Z' &&
           stat->born_ns >= *(const int64_t *)since_ns && !process_find(stat->pid);
}

void kill_orphans(const struct job *job) {
    // /proc counts from the machine's start, time suspended included, in ticks.
    struct timespec uptime;
    clock_gettime(CLOCK_BOOTTIME, &uptime);
    int64_t now = monotonic_ns();
    int64_t since_ns = uptime.tv_sec * NANOSECONDS_PER_SECOND + uptime.tv_nsec -
                       (now - job->pump.flow.start_ns) -
                       NANOSECONDS_PER_SECOND / sysconf(_SC_CLK_TCK);

    while (monotonic_ns() < now + TIMEOUT_NS) {
        SCOPED_PROCESS_LIST orphans = process_list_where(is_orphan, &since_ns);
        if (orphans.count == 0) {
            return;
        }
        process_list_signal(&orphans, SIGKILL);
        pause_since(now);
    }
}
