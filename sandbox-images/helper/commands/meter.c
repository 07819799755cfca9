#include "meter.h"

#include "../calls/channel.h"
#include "../core/oom.h"
#include "../core/support.h"
#include "job.h"
#include "usage.h"

#include <signal.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#define SHORTEST_PAUSE_NS (4 * NANOSECONDS_PER_MILLISECOND)
#define BUSY_PAUSE_NS (50 * NANOSECONDS_PER_MILLISECOND)
// While programs are there but asleep, and while there are none.
#define IDLE_PAUSE_NS (100 * NANOSECONDS_PER_MILLISECOND)
#define EMPTY_PAUSE_NS NANOSECONDS_PER_SECOND
// Measuring takes no more than this share of the time, unless the pause would pass the longest.
#define PAUSE_FOR_EACH_CHECK 4
#define LONGEST_PAUSE_NS (250 * NANOSECONDS_PER_MILLISECOND)
#define DYING_TIMEOUT_NS (100 * NANOSECONDS_PER_MILLISECOND)
// What programs may still use when files have taken everything, so that those can be removed.
#define SPARE_BYTES (4u << 20)
// Files that have crept this far past the limit end the sandbox.
#define MOST_EXCESS_BYTES (512u << 20)

// 0 if there is no meter.
static uint64_t limit;
static uint64_t task_limit;
static _Atomic uint32_t is_woken;
// Files and segments may take up to this without anybody being blamed again. It needs the lock on
// the jobs.
static uint64_t allowed_stored_bytes;

bool meter_is_running(void) {
    return limit > 0;
}

static bool is_program(const struct proc_stat *stat) {
    // Controlled processes and keepers are in the helper's session, and a command never is.
    return stat->has_execed || stat->session != 1;
}

// Files cannot be killed, and must leave room for a program that removes them.
static uint64_t counted_bytes(const struct usage *usage) {
    return usage->process_bytes + MIN(usage->stored_bytes, limit - SPARE_BYTES);
}

static void note_mapped_files(const struct usage *usage) {
    LOCK_JOBS;
    for (size_t index = 0; index < usage->count; index++) {
        const struct share *share = &usage->shares[index];
        struct job *job = job_of_keeper(share->root);
        if (job && share->file_bytes / 1024 > job->pump.flow.largest_mapped_kb) {
            job->pump.flow.largest_mapped_kb = share->file_bytes / 1024;
        }
    }
}

// With the lock on the jobs.
static void kill_for_memory(pid_t pid, pid_t root) {
    struct job *job = job_of_keeper(root);
    if (job) {
        job->pump.flow.memory_kills++;
    }
    kill(pid, SIGKILL);
    // It may store a little more before it dies.
    allowed_stored_bytes = UINT64_MAX;
}

static void await_death(pid_t pid) {
    for (int64_t start_ns = monotonic_ns();
         !has_exited(proc_stat_of(pid)) && monotonic_ns() - start_ns < DYING_TIMEOUT_NS;) {
        pause_since(start_ns);
    }
    LOCK_JOBS;
    allowed_stored_bytes = MAX(usage_stored_bytes(), limit);
}

static bool has_running_job(void) {
    for (const struct job *job = jobs_begin(); job < jobs_end(); job++) {
        if (job->pump.is_running && !job->pump.flow.has_ended) {
            return true;
        }
    }
    return false;
}

// Kills the largest program if files and segments have grown beyond the limit by themselves.
// Returns its pid, or 0.
static pid_t kill_for_storing(void) {
    LOCK_JOBS;
    uint64_t stored_bytes = usage_stored_bytes();
    if (stored_bytes > limit + MOST_EXCESS_BYTES) {
        die("the sandbox's files have filled its memory");
    }
    if (stored_bytes <= allowed_stored_bytes) {
        allowed_stored_bytes = MAX(stored_bytes, limit);
        return 0;
    }

    SCOPED_PROCESS_LIST all = process_list_all();
    const struct listed_process *largest = NULL;
    for (const struct listed_process *each = all.members; each < process_list_end(&all); each++) {
        if (is_program(&each->stat) && !has_exited(each->stat) &&
            (!largest || each->stat.rss_kb > largest->stat.rss_kb)) {
            largest = each;
        }
    }
    if (!largest) {
        // A job that has just lost its last process is left to meter_conclude.
        allowed_stored_bytes = has_running_job() ? allowed_stored_bytes : stored_bytes;
        return 0;
    }
    kill_for_memory(largest->stat.pid, largest->root);
    return largest->stat.pid;
}

// Returns the pid of the last that it killed, or 0.
static pid_t kill_until_all_fit(struct usage *usage) {
    LOCK_JOBS;
    pid_t victim = 0;
    while (counted_bytes(usage) > limit) {
        struct share *largest = usage->shares;
        for (size_t index = 1; index < usage->count; index++) {
            largest = usage->shares[index].bytes > largest->bytes ? &usage->shares[index] : largest;
        }
        kill_for_memory(victim = largest->pid, largest->root);
        usage->process_bytes -= largest->bytes;
        largest->bytes = 0;
    }
    return victim;
}

// Returns about how much is in use.
static uint64_t hold_memory(const struct process_list *all) {
    pid_t storer = kill_for_storing();
    if (storer) {
        await_death(storer);
    }

    SCOPED_USAGE bound = usage_upper_bound(all);
    note_mapped_files(&bound);
    if (counted_bytes(&bound) <= limit) {
        return counted_bytes(&bound);
    }
    SCOPED_USAGE exact = usage_exact(all);
    if (counted_bytes(&exact) <= limit) {
        return counted_bytes(&exact);
    }

    // Pages that pass from one process to another while they are being counted may count twice, so
    // nobody is killed unless a second measurement agrees.
    SCOPED_PROCESS_LIST again = process_list_all();
    SCOPED_USAGE confirmed = usage_exact(&again);
    pid_t victim = kill_until_all_fit(&confirmed);
    if (victim) {
        await_death(victim);
    }
    return limit;
}

// Only guests of several users can pass this limit. The newest are those that would have been
// refused.
static void hold_tasks(const struct process_list *all) {
    LOCK_JOBS;
    uint64_t tasks = 0;
    for (const struct listed_process *member = all->members; member < process_list_end(all);
         member++) {
        if (!job_of_keeper(member->stat.pid) && (tasks += member->stat.threads) > task_limit) {
            kill(member->stat.pid, SIGKILL);
        }
    }
}

static void *run(void *unused) {
    for (uint64_t last_used = 0;;) {
        int64_t before_ns = thread_cpu_ns();
        bool is_busy = atomic_exchange(&is_woken, 0);
        bool has_programs = false;
        SCOPED_PROCESS_LIST all = process_list_all();
        for (const struct listed_process *each = all.members; each < process_list_end(&all);
             each++) {
            is_busy |= is_running(each->stat);
            has_programs |= is_program(&each->stat);
        }
        hold_tasks(&all);
        uint64_t used = hold_memory(&all);
        is_busy |= used != last_used;
        last_used = used;

        int64_t filling_ns = time_to_fill_ns(used < limit ? limit - used : 0);
        int64_t rest_ns = PAUSE_FOR_EACH_CHECK * (thread_cpu_ns() - before_ns);
        int64_t pause_ns = MAX(MIN(filling_ns, BUSY_PAUSE_NS), MIN(rest_ns, LONGEST_PAUSE_NS));
        struct timespec pause = timespec_of(MAX(pause_ns, SHORTEST_PAUSE_NS));
        nanosleep(&pause, NULL);
        if (!is_busy) {
            pause = timespec_of(has_programs ? IDLE_PAUSE_NS : EMPTY_PAUSE_NS);
            futex_wait(&is_woken, 0, &pause);
        }
    }
    return unused;
}

void meter_start(void) {
    struct rlimit memory, tasks;
    must(getrlimit(RLIMIT_RSS, &memory), "getrlimit");
    must(getrlimit(RLIMIT_NPROC, &tasks), "getrlimit");
    oom_prepare();
    if (oom_limit() > 0 || memory.rlim_cur == RLIM_INFINITY) {
        return;
    }
    limit = allowed_stored_bytes = memory.rlim_cur;
    task_limit = tasks.rlim_cur;

    // Every guest inherits this. Its page faults then say how much memory it has taken.
    must(prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0), "prctl");
    usage_prepare();
    if (start_thread(run, NULL) != 0) {
        die("cannot start a thread");
    }
}

void meter_wake(void) {
    if (meter_is_running() && !atomic_exchange(&is_woken, 1)) {
        futex_wake(&is_woken);
    }
}

void meter_conclude(struct flow *flow) {
    if (!meter_is_running()) {
        return;
    }
    LOCK_JOBS;
    uint64_t stored_bytes = usage_stored_bytes();
    if (stored_bytes > allowed_stored_bytes) {
        allowed_stored_bytes = stored_bytes;
        flow->memory_kills++;
    }
}
