#include "watchdog.h"

#include "../calls/pending_call.h"
#include "../core/affinity.h"
#include "../core/oom.h"
#include "../core/support.h"
#include "killing.h"
#include "victims.h"

#include <sched.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define SHORTEST_PAUSE_NS (2 * NANOSECONDS_PER_MILLISECOND)
#define BUSY_PAUSE_NS (25 * NANOSECONDS_PER_MILLISECOND)
#define LONGEST_PAUSE_NS (2 * NANOSECONDS_PER_SECOND)
#define LONGEST_DELAY_NS (500 * NANOSECONDS_PER_MILLISECOND)
// Checking takes no more than this share of the time, however many processes there are.
#define PAUSE_FOR_EACH_CHECK 10
// Survivors that have run for this long without growing in number are not a fork bomb.
#define STABLE_CPU_NS (30 * NANOSECONDS_PER_MILLISECOND)
#define CLEANUP_TIMEOUT_NS (5 * NANOSECONDS_PER_SECOND)
// Longer than the OOM killer's victim takes to begin giving back its memory.
#define VICTIM_TIMEOUT_NS (50 * NANOSECONDS_PER_MILLISECOND)
#define MOST_MEASURED 32

// The process list that the jobs of one round share, made when the first of them needs it.
struct round {
    const struct process_list *all;
    int64_t cost_ns;
};

static int timer;
static int64_t timer_ns = INT64_MAX;

static int64_t least(int64_t first, int64_t second) {
    return first < second ? first : second;
}

static int64_t most(int64_t first, int64_t second) {
    return first > second ? first : second;
}

static int cpu_count(void) {
    cpu_set_t set;
    return sched_getaffinity(0, sizeof set, &set) < 0 ? CPU_SETSIZE : CPU_COUNT(&set);
}

static void wake_by(int64_t time_ns) {
    if (time_ns < timer_ns) {
        timer_ns = time_ns;
        struct itimerspec setting = {.it_value = timespec_of(time_ns)};
        must(timerfd_settime(timer, TFD_TIMER_ABSTIME, &setting, NULL), "timerfd_settime");
    }
}

static int64_t wall_time_left_ns(const struct job *job) {
    return job->wall_limit_ns - wall_time_ns(job->mailbox, job->pump.flow.start_ns);
}

static void schedule(struct job *job, int64_t pause_ns) {
    int64_t now = monotonic_ns();
    int64_t latest = now + pause_ns + (job->was_seen ? LONGEST_DELAY_NS : 0);
    if (!job->pump.flow.has_ended) {
        int64_t cpu_left_ns = job->cpu_limit_ns - job->pump.flow.cpu_ns;
        latest = least(latest, now + most(cpu_left_ns / cpu_count(), SHORTEST_PAUSE_NS));
        // A stepped command's clock may stand for hours just short of its limit.
        latest =
            least(latest, now + most(wall_time_left_ns(job), job->mailbox ? BUSY_PAUSE_NS : 0));
    }
    job->latest_check_ns = latest;
    job->next_check_ns = least(now + pause_ns, latest);
    wake_by(job->next_check_ns);
}

static bool is_due(struct job *job) {
    int64_t now = monotonic_ns();
    if (job->next_check_ns <= now && !job->is_killed && oom_is_near()) {
        int64_t delay_ns = victims_are_unknown() ? SHORTEST_PAUSE_NS : BUSY_PAUSE_NS;
        job->next_check_ns = least(now + delay_ns, job->latest_check_ns);
    }
    return job->next_check_ns <= now;
}

void watchdog_add(struct job *job, pid_t keeper) {
    oom_prepare();
    LOCK_JOBS;
    job->keeper = keeper;
    job->leader = 0;
    job->was_seen = false;
    job->is_killed = false;
    job->departed_ns = 0;
    job->most_survivors = 0;
    job->idle_pause_ns = BUSY_PAUSE_NS;
    schedule(job, SHORTEST_PAUSE_NS);
}

static void kill_job(struct job *job, enum stop_reason reason) {
    if (!job->is_killed) {
        job->pump.flow.stop_reason = (uint8_t)reason;
        job->is_killed = true;
    }
    kill_processes(job);
    job->next_check_ns = monotonic_ns() + BUSY_PAUSE_NS;
    wake_by(job->next_check_ns);
}

void watchdog_kill(struct job *job, enum stop_reason reason) {
    LOCK_JOBS;
    kill_job(job, reason);
}

static void blame(pid_t root) {
    struct job *job = job_of_keeper(root);
    if (job) {
        job->pump.flow.memory_kills++;
    }
}

static bool has_jobs(void) {
    for (const struct job *job = jobs_begin(); job < jobs_end(); job++) {
        if (job->keeper) {
            return true;
        }
    }
    return false;
}

void watchdog_assign_oom_kills(void) {
    for (int64_t start_ns = monotonic_ns(); victims_are_unknown();) {
        {
            LOCK_JOBS;
            if (!has_jobs()) {
                victims_ignore();
                return;
            }
            if (!oom_is_near() || monotonic_ns() - start_ns > VICTIM_TIMEOUT_NS) {
                victims_find(blame);
                return;
            }
        }
        pause_since(start_ns);
    }
}

// The kernel adds a child's time to its parent's only if the parent waits for it. So there is a
// second sum, of each process's own time when it was last seen, and the larger one is the truer.
static int64_t measure_cpu(struct job *job, const struct process_list *list, int64_t reaped_ns) {
    for (size_t index = 0; index < job->last_processes.count; index++) {
        const struct listed_process *earlier = &job->last_processes.members[index];
        const struct listed_process *now = process_list_find(list, earlier->stat.pid);
        if (!now || now->cpu_ns < earlier->cpu_ns) {
            job->departed_ns += earlier->cpu_ns;
        }
    }

    int64_t seen_ns = job->departed_ns;
    for (size_t index = 0; index < list->count; index++) {
        seen_ns += list->members[index].cpu_ns;
    }
    return most(seen_ns, reaped_ns + process_list_cpu_ns(list));
}

// Returns whether any of its processes is running.
static bool measure_job(struct job *job, const struct process_list *all) {
    struct flow *flow = &job->pump.flow;
    const struct listed_process *found = process_list_find(all, job->keeper);
    struct proc_stat keeper = found ? found->stat : (struct proc_stat){0};
    struct process_list list = process_list_part_below(all, job->keeper);

    // The sandbox's root may have stopped it.
    if (keeper.state == 'T') {
        kill(job->keeper, SIGCONT);
    }

    uint32_t tasks = 0;
    bool is_busy = false;
    for (size_t index = 0; index < list.count; index++) {
        const struct proc_stat *stat = &list.members[index].stat;
        tasks += stat->threads;
        is_busy |= is_running(*stat);
        // The keeper's own figure leaves out those that it has not waited for.
        flow->largest_rss_kb = (uint64_t)most((int64_t)flow->largest_rss_kb, (int64_t)stat->rss_kb);
        if (!job->leader && stat->parent == job->keeper && stat->session == stat->pid) {
            job->leader = stat->pid;
        }
    }
    int64_t cpu_ns = measure_cpu(job, &list, keeper.children_ns);
    bool is_idle = cpu_ns <= flow->cpu_ns;
    job->idle_pause_ns = is_idle ? least(2 * job->idle_pause_ns, LONGEST_PAUSE_NS) : BUSY_PAUSE_NS;
    affinity_note_use(cpu_ns - flow->cpu_ns);
    flow->cpu_ns = most(cpu_ns, flow->cpu_ns);
    if (flow->has_ended && list.count > job->most_survivors) {
        job->most_survivors = list.count;
        job->cpu_at_growth_ns = flow->cpu_ns;
    }
    process_list_free(&job->last_processes);
    job->last_processes = list;
    job->was_seen = true;

    if (flow->has_ended ? tasks >= job->survivor_limit : cpu_ns >= job->cpu_limit_ns) {
        kill_job(job, flow->has_ended ? STOP_ASKED : STOP_CPU);
    }
    return is_busy;
}

// This tells a job that was kept waiting from one that slept. It is left out for a job of many
// processes, which mostly wait for each other.
static int64_t measure_queueing(const struct job *job) {
    if (job->last_processes.count > MOST_MEASURED) {
        return 0;
    }
    SCOPED_PROCESS_LIST list = process_list_below(job->keeper);
    int64_t total_ns = queued_ns_of(job->keeper);
    for (size_t index = 0; index < list.count; index++) {
        total_ns += queued_ns_of(list.members[index].stat.pid);
    }
    return total_ns;
}

// Where the OOM killer would have a choice, its victim should have been seen before it is gone.
static int64_t pause_for(const struct job *job) {
    bool is_victim_ambiguous = job->idle_pause_ns == BUSY_PAUSE_NS && victims_are_ambiguous();
    return is_victim_ambiguous
               ? least(most(time_to_fill_ns(oom_room()), SHORTEST_PAUSE_NS), BUSY_PAUSE_NS)
               : job->idle_pause_ns;
}

// Returns whether the job is being killed, or has survivors that may be multiplying.
static bool check_job(struct job *job, struct round *round) {
    bool is_late = !job->pump.flow.has_ended && wall_time_left_ns(job) <= 0;
    if (is_late && !job->is_killed) {
        job->pump.flow.queued_ns = measure_queueing(job);
    }
    if (job->is_killed || is_late) {
        kill_job(job, STOP_WALL);
        return true;
    }

    if (!round->all) {
        int64_t before_ns = thread_cpu_ns();
        round->all = victims_find(blame);
        round->cost_ns = thread_cpu_ns() - before_ns;
    }
    bool is_busy = measure_job(job, round->all);
    if (!job->is_killed) {
        schedule(job, most(pause_for(job), PAUSE_FOR_EACH_CHECK * round->cost_ns));
    }
    // With no process left, its keeper is about to exit and free its process slot.
    return job->is_killed || job->last_processes.count == 0 ||
           (is_busy && job->pump.flow.cpu_ns - job->cpu_at_growth_ns < STABLE_CPU_NS);
}

// With `is_urgent`, every job is looked at as soon as the sandbox has memory to spare for that.
static void enforce_limits(bool is_urgent) {
    struct round round = {0};
    for (struct job *job = jobs_begin(); job < jobs_end(); job++) {
        if (!job->keeper) {
            continue;
        }
        if (is_urgent) {
            job->next_check_ns = least(job->next_check_ns, monotonic_ns());
        }
        if (is_due(job)) {
            check_job(job, &round);
        }
        wake_by(job->next_check_ns);
    }

    if (round.all) {
        victims_watch();
    } else if (!has_jobs()) {
        victims_unwatch();
    }
}

static void *run(void *unused) {
    struct pollfd fds[1 + MAX_WATCHED] = {{.fd = timer, .events = POLLIN}};
    for (size_t watched = 0;;) {
        poll(fds, 1 + watched, -1);
        LOCK_JOBS;
        uint64_t expirations;
        if (read(timer, &expirations, sizeof expirations) > 0) {
            timer_ns = INT64_MAX;
        }
        enforce_limits(victims_note_deaths(fds + 1));
        watched = victims_list_watched(fds + 1);
    }
    return unused;
}

void watchdog_start(void) {
    timer = (int)must(timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK), "timerfd_create");
    if (start_thread(run, NULL) != 0) {
        die("cannot start a thread");
    }
}

// For a job with no process left. Its pump stays only while another process holds one of its pipes,
// and is then asleep.
static bool is_exiting(struct pump *pump) {
    if (pump->thread && !thread_exists(pump->thread)) {
        pump->thread = 0;
    }
    return pump->thread && (!pump->is_running || proc_stat_of(pump->thread).state == 'R');
}

static bool is_cleanup_done(void) {
    LOCK_JOBS;
    struct round round = {0};
    bool is_pending = false;
    for (struct job *job = jobs_begin(); job < jobs_end(); job++) {
        if (job->pump.flow.has_ended) {
            is_pending |= job->keeper ? check_job(job, &round) : is_exiting(&job->pump);
        }
    }
    return !is_pending;
}

void watchdog_await_cleanup(void) {
    for (int64_t start_ns = monotonic_ns(); monotonic_ns() - start_ns < CLEANUP_TIMEOUT_NS;) {
        reap_children();
        if (is_cleanup_done()) {
            return;
        }
        pause_since(start_ns);
    }
}
