#include "watchdog.h"

#include "affinity.h"
#include "flight.h"
#include "killing.h"
#include "oom.h"
#include "support.h"
#include "victims.h"

#include <sched.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define SHORTEST_PAUSE_NS (2 * NANOSECONDS_PER_MILLISECOND)
#define BUSY_PAUSE_NS (25 * NANOSECONDS_PER_MILLISECOND)
#define LONGEST_PAUSE_NS (2 * NANOSECONDS_PER_SECOND)
#define LONGEST_DELAY_NS (500 * NANOSECONDS_PER_MILLISECOND)
// Looking takes no more than this share of the time, however many processes there are.
#define PAUSE_FOR_EACH_LOOK 10
// Survivors that have run for this long without growing in number are not a fork bomb.
#define CALM_CPU_NS (30 * NANOSECONDS_PER_MILLISECOND)
#define CALM_PATIENCE_NS (5 * NANOSECONDS_PER_SECOND)
// Longer than the OOM killer's victim takes to begin giving back its memory.
#define VICTIM_PATIENCE_NS (50 * NANOSECONDS_PER_MILLISECOND)
#define MOST_MEASURED 32

// The census that the jobs of one round share, taken when the first of them needs it.
struct round {
    const struct census *everyone;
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

static void schedule(struct job *job, int64_t pause_ns) {
    int64_t now = monotonic_ns();
    int64_t latest = now + pause_ns + (job->was_seen ? LONGEST_DELAY_NS : 0);
    if (!job->pump.flow.has_ended) {
        int64_t cpu_left_ns = job->cpu_limit_ns - job->pump.flow.cpu_ns;
        latest = least(latest, now + most(cpu_left_ns / cpu_count(), SHORTEST_PAUSE_NS));
        latest = least(latest, job->pump.flow.start_ns + job->wall_limit_ns);
    }
    job->latest_look_ns = latest;
    job->next_look_ns = least(now + pause_ns, latest);
    wake_by(job->next_look_ns);
}

static bool is_due(struct job *job) {
    int64_t now = monotonic_ns();
    if (job->next_look_ns <= now && !job->is_killed && oom_is_near()) {
        int64_t delay_ns = victims_are_unknown() ? SHORTEST_PAUSE_NS : BUSY_PAUSE_NS;
        job->next_look_ns = least(now + delay_ns, job->latest_look_ns);
    }
    return job->next_look_ns <= now;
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
    job->next_look_ns = monotonic_ns() + BUSY_PAUSE_NS;
    wake_by(job->next_look_ns);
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
            if (!oom_is_near() || monotonic_ns() - start_ns > VICTIM_PATIENCE_NS) {
                victims_find(blame);
                return;
            }
        }
        pause_since(start_ns);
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
static bool take_stock(struct job *job, const struct census *everyone) {
    struct flow *flow = &job->pump.flow;
    const struct member *found = census_find(everyone, job->keeper);
    struct vitals keeper = found ? found->vitals : (struct vitals){0};
    struct census census = census_part_below(everyone, job->keeper);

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
    job->was_seen = true;

    if (flow->has_ended ? tasks >= job->crowd : cpu_ns >= job->cpu_limit_ns) {
        kill_job(job, flow->has_ended ? STOP_ASKED : STOP_CPU);
    }
    return is_busy;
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

// Where the OOM killer would have a choice, its victim should have been seen before it is gone.
static int64_t pause_for(const struct job *job) {
    bool is_contested = job->idle_pause_ns == BUSY_PAUSE_NS && victims_have_rivals();
    return is_contested ? least(most(time_to_fill_ns(oom_room()), SHORTEST_PAUSE_NS), BUSY_PAUSE_NS)
                        : job->idle_pause_ns;
}

// Returns whether the job is being killed, or has survivors that may be multiplying.
static bool look_at(struct job *job, struct round *round) {
    bool is_late =
        !job->pump.flow.has_ended && monotonic_ns() >= job->pump.flow.start_ns + job->wall_limit_ns;
    if (is_late && !job->is_killed) {
        job->pump.flow.queued_ns = measure_queueing(job);
    }
    if (job->is_killed || is_late) {
        kill_job(job, STOP_WALL);
        return true;
    }

    if (!round->everyone) {
        int64_t before_ns = thread_cpu_ns();
        round->everyone = victims_find(blame);
        round->cost_ns = thread_cpu_ns() - before_ns;
    }
    bool is_busy = take_stock(job, round->everyone);
    if (!job->is_killed) {
        schedule(job, most(pause_for(job), PAUSE_FOR_EACH_LOOK * round->cost_ns));
    }
    // With nobody left, its keeper is about to give its place back.
    return job->is_killed || job->last_census.count == 0 ||
           (is_busy && job->pump.flow.cpu_ns - job->cpu_at_growth_ns < CALM_CPU_NS);
}

// With `is_urgent`, every job is looked at as soon as the sandbox has memory to spare for that.
static void enforce_limits(bool is_urgent) {
    struct round round = {0};
    for (struct job *job = jobs_begin(); job < jobs_end(); job++) {
        if (!job->keeper) {
            continue;
        }
        if (is_urgent) {
            job->next_look_ns = least(job->next_look_ns, monotonic_ns());
        }
        if (is_due(job)) {
            look_at(job, &round);
        }
        wake_by(job->next_look_ns);
    }

    if (round.everyone) {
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
static bool is_leaving(struct pump *pump) {
    if (pump->thread && !thread_exists(pump->thread)) {
        pump->thread = 0;
    }
    return pump->thread && (!pump->is_running || vitals_of(pump->thread).state == 'R');
}

static bool is_calm(void) {
    LOCK_JOBS;
    struct round round = {0};
    bool is_restless = false;
    for (struct job *job = jobs_begin(); job < jobs_end(); job++) {
        if (job->pump.flow.has_ended) {
            is_restless |= job->keeper ? look_at(job, &round) : is_leaving(&job->pump);
        }
    }
    return !is_restless;
}

void watchdog_await_calm(void) {
    for (int64_t start_ns = monotonic_ns(); monotonic_ns() - start_ns < CALM_PATIENCE_NS;) {
        reap_children();
        if (is_calm()) {
            return;
        }
        pause_since(start_ns);
    }
}
