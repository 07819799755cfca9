#include "standby.h"

#include "oom.h"
#include "process.h"
#include "support.h"

#include <sched.h>
#include <signal.h>
#include <sys/wait.h>

#define LEAST_SERIES 2

static struct job *waiting;
// The commands that would have fitted, since the helper last did anything else.
static uint32_t series;
// Commands cannot undo this, since whatever they leave running has a keeper.
static bool is_known_still;

static bool can_run(const struct vitals *vitals, const void *unused) {
    (void)unused;
    const struct process *process = process_find(vitals->pid);
    return !process || process->detached;
}

static bool is_still(void) {
    if (!is_known_still) {
        SCOPED_CENSUS free_running = census_where(can_run, NULL);
        is_known_still = free_running.count == 0;
    }
    return is_known_still;
}

static bool has_keepers(void) {
    for (const struct job *job = jobs_begin(); job < jobs_end(); job++) {
        if (job->keeper) {
            return true;
        }
    }
    return false;
}

struct job *standby_take(bool fits) {
    if (!fits || (waiting && !waiting->keeper)) {
        standby_dismiss();
        return NULL;
    }
    struct job *job = waiting;
    waiting = NULL;
    series += series < LEAST_SERIES;
    return job;
}

void standby_renew(void) {
    if (waiting || series < LEAST_SERIES || has_keepers()) {
        return;
    }
    // The last command's pump may be waiting for this CPU, with the end that a client waits for.
    sched_yield();
    waiting = !oom_is_near() && is_still() ? job_start_ahead() : NULL;
    if (!waiting || !waiting->keeper) {
        standby_dismiss();
    }
}

void standby_dismiss(void) {
    struct job *job = waiting;
    waiting = NULL;
    series = 0;
    is_known_still = false;
    if (!job) {
        return;
    }

    if (job->keeper) {
        kill(job->keeper, SIGKILL);
        waitpid(job->keeper, NULL, __WALL);
        job->keeper = 0;
    }
    // No guest has had the pipes, so nothing can hold the pump up.
    for (int64_t start_ns = monotonic_ns();
         job->pump.is_running || thread_exists(job->pump.thread);) {
        pause_since(start_ns);
    }
}
