// The table of jobs, and the notices that steer them.
#include "job.h"

#include "../core/requests.h"
#include "../core/stream.h"
#include "../core/support.h"
#include "keeper.h"
#include "killing.h"
#include "victims.h"
#include "watchdog.h"

#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>

#define MAX_JOBS 512

static struct job table[MAX_JOBS];
static struct job *unused = table;
static struct buffer message;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

int jobs_lock(void) {
    return pthread_mutex_lock(&lock);
}

void jobs_unlock(const int *ignored) {
    (void)ignored;
    pthread_mutex_unlock(&lock);
}

struct job *jobs_begin(void) {
    return table;
}

struct job *jobs_end(void) {
    return unused;
}

static bool is_in_use(const struct job *job) {
    return job->keeper || job->pump.is_running;
}

// NULL for one that is over: the server may not have heard yet.
static struct job *take_job(struct reader *notice) {
    uint32_t id = take_u32(notice);
    for (struct job *job = table; job < unused; job++) {
        if (job->pump.flow.job == id && is_in_use(job)) {
            return job;
        }
    }
    return NULL;
}

struct job *job_find_free(void) {
    LOCK_JOBS;
    struct job *job = table;
    while (job < unused && is_in_use(job)) {
        job++;
    }
    if (job == table + MAX_JOBS) {
        return NULL;
    }
    unused += job == unused;
    return job;
}

struct job *job_of_keeper(pid_t pid) {
    for (struct job *job = table; pid > 0 && job < unused; job++) {
        if (job->keeper == pid) {
            return job;
        }
    }
    return NULL;
}

static void send_gone(uint32_t id) {
    put_u32(&message, id);
    stream_send(MESSAGE_GONE, &message);
}

// Its keeper has an order to read, or a stopped thread may have been sent a signal, as by Ctrl-C.
static void wake_if_stepped(const struct job *job) {
    if (job->mailbox) {
        kill(job->keeper, STEP_WAKE_SIGNAL);
    }
}

void handle_feed(struct reader *notice) {
    struct job *job = take_job(notice);
    bool is_last = take_u8(notice);
    struct reader bytes = take_bytes(notice);
    if (job && !job->pump.flow.has_ended) {
        pump_feed(&job->pump, bytes);
        job->pump.flow.is_input_ending |= is_last;
        pump_wake(&job->pump);
        wake_if_stepped(job);
    }
}

void handle_credit(struct reader *notice) {
    struct job *job = take_job(notice);
    uint64_t count = take_u64(notice);
    if (job) {
        job->pump.flow.credit += count;
        pump_wake(&job->pump);
    }
}

void handle_resize(struct reader *notice) {
    struct job *job = take_job(notice);
    uint32_t size = take_u32(notice);
    if (job) {
        job->pump.flow.new_size = size;
        pump_wake(&job->pump);
    }
}

void handle_step(struct reader *notice) {
    struct job *job = take_job(notice);
    if (job && job->mailbox) {
        step_mailbox_post(job->mailbox, *notice);
        wake_if_stepped(job);
    }
}

// The signals that keys send go where keys send them: under a shell, to its current job.
static pid_t group_to_signal(pid_t leader, int signal) {
    bool is_key = signal == SIGINT || signal == SIGQUIT || signal == SIGTSTP;
    pid_t foreground = is_key ? proc_stat_of(leader).foreground : -1;
    return foreground > 1 ? foreground : leader;
}

// The target is a pid, a negated process group, or 0 for every process of the job. With no job, -1
// is every process of the sandbox.
void handle_signal(struct reader *notice) {
    struct job *job = take_job(notice);
    pid_t target = (pid_t)take_u32(notice);
    int signal = take_u8(notice);
    // Anywhere but in a PID namespace of its own, this would reach other programs.
    if (!job && target == -1 && getpid() == 1) {
        kill(-1, signal);
    }
    if (!job || !job->keeper) {
        return;
    }

    if (target == 0 && signal == SIGKILL) {
        watchdog_kill(job, STOP_ASKED);
    } else if (target == 0) {
        SCOPED_PROCESS_LIST list = process_list_below(job->keeper);
        process_list_signal(&list, signal);
    } else if (target != -1 && !job->pump.flow.has_ended) {
        kill(target < 0 ? -group_to_signal(-target, signal) : target, signal);
    }
    wake_if_stepped(job);
}

// Returns the job that the process was the keeper of, or NULL.
static struct job *forget_child(pid_t pid) {
    LOCK_JOBS;
    victims_rule_out(pid);
    struct job *job = job_of_keeper(pid);
    if (job) {
        job->keeper = 0;
        step_mailbox_free(job->mailbox);
        job->mailbox = NULL;
        process_list_free(&job->last_processes);
    }
    return job;
}

void jobs_reap(pid_t pid) {
    watchdog_assign_oom_kills();
    struct job *job = forget_child(pid);
    int status = 0;
    waitpid(pid, &status, WNOHANG | __WALL);

    int code = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
    // After KEEPER_LEFT_NOTHING, its last record has already told the server that no process is
    // left.
    if (!job || code == KEEPER_LEFT_NOTHING) {
        return;
    }
    if (code != KEEPER_STAYED) {
        kill_orphans(job);
    }
    send_gone(job->pump.flow.job);
}
