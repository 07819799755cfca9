// Holding jobs to their limits. A job has no cgroup of its own, since a container cannot make one,
// so its processes are counted in /proc: often enough that it cannot get far past its CPU limit,
// and seldom while it is idle.
#include "affinity.h"
#include "flight.h"
#include "job.h"
#include "oom.h"
#include "support.h"

#include <sched.h>
#include <unistd.h>

#define SHORTEST_PAUSE_NS (2 * NANOSECONDS_PER_MILLISECOND)
#define BUSY_PAUSE_NS (25 * NANOSECONDS_PER_MILLISECOND)
#define LONGEST_PAUSE_NS (2 * NANOSECONDS_PER_SECOND)
#define LONGEST_DELAY_NS (500 * NANOSECONDS_PER_MILLISECOND)
// Looking takes no more than this share of the time, however many processes there are.
#define PAUSE_FOR_EACH_LOOK 10
// Survivors that have run for this long without growing in number are not a fork bomb.
#define CALM_CPU_NS (30 * NANOSECONDS_PER_MILLISECOND)
#define PATIENCE_NS (5 * NANOSECONDS_PER_SECOND)
#define KILL_PASSES 8
#define MOST_MEASURED 32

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

static void schedule(struct job *job, int64_t pause_ns) {
    int64_t now = monotonic_ns();
    int64_t latest = now + pause_ns + LONGEST_DELAY_NS;
    if (!job->pump.flow.has_ended) {
        int64_t cpu_left_ns = job->cpu_limit_ns - job->pump.flow.cpu_ns;
        latest = least(latest, now + most(cpu_left_ns / cpu_count(), SHORTEST_PAUSE_NS));
        latest = least(latest, job->pump.flow.start_ns + job->wall_limit_ns);
    }
    job->latest_look_ns = latest;
    job->next_look_ns = least(now + pause_ns, latest);
}

static bool is_due(struct job *job) {
    int64_t now = monotonic_ns();
    if (job->next_look_ns <= now && !job->is_doomed && oom_is_near()) {
        job->next_look_ns = least(now + BUSY_PAUSE_NS, job->latest_look_ns);
    }
    return job->next_look_ns <= now;
}

void job_watch(struct job *job) {
    oom_prepare();
    job->leader = 0;
    job->is_doomed = false;
    job->departed_ns = 0;
    job->most_survivors = 0;
    job->idle_pause_ns = BUSY_PAUSE_NS;
    schedule(job, BUSY_PAUSE_NS);
}

void job_doom(struct job *job, enum stop_reason reason) {
    if (!job->is_doomed) {
        job->pump.flow.stop_reason = (uint8_t)reason;
        job->is_doomed = true;
    }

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
    job->next_look_ns = monotonic_ns() + BUSY_PAUSE_NS;
}

// Controlled processes and keepers are in the helper's session, and a command never is.
static bool is_stray(const struct vitals *vitals, const void *since_ns) {
    return vitals->parent == 1 && vitals->session != 1 && vitals->state != 'Z' &&
           vitals->born_ns >= *(const int64_t *)since_ns && !process_find(vitals->pid);
}

void job_kill_strays(const struct job *job) {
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

// The kernel adds a child's time to its parent's only if the parent waits for it. So there is a
// second sum, of each process's own time when it was last seen, and the larger one is the truer.
static int64_t measure_cpu(struct job *job, const struct census *census, int64_t reaped_ns) {
    for (size_t index = 0; index < job->last_census.count; index++) {
        const struct member *earlier = &job->last_census.members[index];
        const struct member *now = census_find(census, earlier->vitals.pid);
        if (!now || now->cpu_ns < earlier->cpu_ns) {
            job->departed_ns += earlier->cpu_ns;
        }
    }

    int64_t seen_ns = job->departed_ns;
    for (size_t index = 0; index < census->count; index++) {
        seen_ns += census->members[index].cpu_ns;
    }
    return most(seen_ns, reaped_ns + census_cpu_ns(census));
}

// Returns whether any of its processes is running.
static bool take_stock(struct job *job) {
    struct flow *flow = &job->pump.flow;
    struct vitals keeper = vitals_of(job->keeper);
    struct census census = census_below(job->keeper);

    // The sandbox's root may have stopped it.
    if (keeper.state == 'T') {
        kill(job->keeper, SIGCONT);
    }

    uint32_t tasks = 0;
    bool is_busy = false;
    for (size_t index = 0; index < census.count; index++) {
        const struct vitals *vitals = &census.members[index].vitals;
        tasks += vitals->threads;
        is_busy |= is_running(*vitals);
        // The keeper's own figure leaves out those that it has not waited for.
        flow->largest_rss_kb =
            (uint64_t)most((int64_t)flow->largest_rss_kb, (int64_t)vitals->rss_kb);
        if (!job->leader && vitals->parent == job->keeper && vitals->session == vitals->pid) {
            job->leader = vitals->pid;
        }
    }
    int64_t cpu_ns = measure_cpu(job, &census, keeper.children_ns);
    bool is_idle = cpu_ns <= flow->cpu_ns;
    job->idle_pause_ns = is_idle ? least(2 * job->idle_pause_ns, LONGEST_PAUSE_NS) : BUSY_PAUSE_NS;
    affinity_note_use(cpu_ns - flow->cpu_ns);
    flow->cpu_ns = most(cpu_ns, flow->cpu_ns);
    if (flow->has_ended && census.count > job->most_survivors) {
        job->most_survivors = census.count;
        job->cpu_at_growth_ns = flow->cpu_ns;
    }
    census_free(&job->last_census);
    job->last_census = census;

    if (flow->has_ended ? tasks >= job->crowd : cpu_ns >= job->cpu_limit_ns) {
        job_doom(job, flow->has_ended ? STOP_ASKED : STOP_CPU);
    }
    return is_busy;
}

static int64_t own_thread_ns(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return time.tv_sec * NANOSECONDS_PER_SECOND + time.tv_nsec;
}

// This tells a job that was kept waiting from one that slept. A crowd waits for itself.
static int64_t measure_queueing(const struct job *job) {
    if (job->last_census.count > MOST_MEASURED) {
        return 0;
    }
    SCOPED_CENSUS census = census_below(job->keeper);
    int64_t total_ns = queued_ns_of(job->keeper);
    for (size_t index = 0; index < census.count; index++) {
        total_ns += queued_ns_of(census.members[index].vitals.pid);
    }
    return total_ns;
}

// Returns whether the job is being killed, or has survivors that may be multiplying.
static bool look_at(struct job *job) {
    bool is_late =
        !job->pump.flow.has_ended && monotonic_ns() >= job->pump.flow.start_ns + job->wall_limit_ns;
    if (is_late && !job->is_doomed) {
        job->pump.flow.queued_ns = measure_queueing(job);
    }
    if (job->is_doomed || is_late) {
        job_doom(job, STOP_WALL);
        return true;
    }

    int64_t before_ns = own_thread_ns();
    bool is_busy = take_stock(job);
    if (!job->is_doomed) {
        schedule(job,
                 most(job->idle_pause_ns, PAUSE_FOR_EACH_LOOK * (own_thread_ns() - before_ns)));
    }
    // With nobody left, its keeper is about to give its place back.
    return job->is_doomed || job->last_census.count == 0 ||
           (is_busy && job->pump.flow.cpu_ns - job->cpu_at_growth_ns < CALM_CPU_NS);
}

int jobs_enforce_limits(void) {
    int64_t next_ns = INT64_MAX;
    for (struct job *job = jobs_begin(); job < jobs_end(); job++) {
        if (job->keeper && is_due(job)) {
            look_at(job);
        }
        if (job->keeper) {
            next_ns = least(next_ns, job->next_look_ns);
        }
    }
    return next_ns == INT64_MAX
               ? -1
               : (int)(most(next_ns - monotonic_ns(), 0) / NANOSECONDS_PER_MILLISECOND + 1);
}

// For a job with no process left. Its pump stays only while another process holds one of its pipes,
// and is then asleep.
static bool is_leaving(struct pump *pump) {
    if (pump->thread && !thread_exists(pump->thread)) {
        pump->thread = 0;
    }
    return pump->thread && (!pump->is_running || vitals_of(pump->thread).state == 'R');
}

void jobs_await_calm(void) {
    for (int64_t start_ns = monotonic_ns(); monotonic_ns() - start_ns < PATIENCE_NS;) {
        reap_children();
        bool is_calm = true;
        for (struct job *job = jobs_begin(); job < jobs_end(); job++) {
            if (job->pump.flow.has_ended && (job->keeper ? look_at(job) : is_leaving(&job->pump))) {
                is_calm = false;
            }
        }
        if (is_calm) {
            return;
        }
        jobs_enforce_limits();
        pause_since(start_ns);
    }
}
