#include "killing.h"

#include "process.h"
#include "support.h"

#include <signal.h>
#include <unistd.h>

#define KILL_PASSES 8
#define PATIENCE_NS (5 * NANOSECONDS_PER_SECOND)

void kill_processes(const struct job *job) {
    // While the keeper is stopped the dead stay zombies, so a fork bomb cannot take their places.
    kill(job->keeper, SIGSTOP);
    // One call for most of them, before the helper has to compete with them all for a CPU.
    if (job->leader && vitals_of(job->leader).parent == job->keeper) {
        kill(-job->leader, SIGKILL);
    }
    size_t before = 0;
    for (int pass = 0; pass < KILL_PASSES; pass++) {
        SCOPED_CENSUS census = census_below(job->keeper);
        census_signal(&census, SIGKILL);
        if (census.count <= before) {
            break;
        }
        before = census.count;
    }
    kill(job->keeper, SIGCONT);
}

// Controlled processes and keepers are in the helper's session, and a command never is.
static bool is_stray(const struct vitals *vitals, const void *since_ns) {
    return vitals->parent == 1 && vitals->session != 1 && vitals->state != 'Z' &&
           vitals->born_ns >= *(const int64_t *)since_ns && !process_find(vitals->pid);
}

void kill_strays(const struct job *job) {
    // /proc counts from the machine's start, time suspended included, in ticks.
    struct timespec uptime;
    clock_gettime(CLOCK_BOOTTIME, &uptime);
    int64_t now = monotonic_ns();
    int64_t since_ns = uptime.tv_sec * NANOSECONDS_PER_SECOND + uptime.tv_nsec -
                       (now - job->pump.flow.start_ns) -
                       NANOSECONDS_PER_SECOND / sysconf(_SC_CLK_TCK);

    while (monotonic_ns() < now + PATIENCE_NS) {
        SCOPED_CENSUS strays = census_where(is_stray, &since_ns);
        if (strays.count == 0) {
            return;
        }
        census_signal(&strays, SIGKILL);
        pause_since(now);
    }
}
