// The table of jobs, and the notices that start and steer them.
#include "job.h"

#include "keeper.h"
#include "oom.h"
#include "records.h"
#include "requests.h"
#include "stream.h"
#include "support.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_JOBS 512

static struct job table[MAX_JOBS];
static struct job *unused = table;
static struct buffer message;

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

static struct job *find_free(void) {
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

static void send_gone(uint32_t id) {
    put_u32(&message, id);
    stream_send(MESSAGE_GONE, &message);
}

// These fill in our ends and the keeper's, and return -1 with errno on failure.

static int make_pipe(int *ours, int *theirs, bool is_input, mode_t mode) {
    int ends[2];
    if (pipe(ends) < 0) {
        return -1;
    }
    *ours = ends[is_input];
    *theirs = ends[!is_input];
    return fchmod(*theirs, mode) < 0 ? -1 : fcntl(*ours, F_SETFL, O_NONBLOCK);
}

// Any user may open /dev/stdin and /dev/stdout.
static int make_pipes(struct flow *flow, int theirs[KEEPER_FD_COUNT]) {
    if (make_pipe(&flow->input_fd, &theirs[STDIN_FILENO], true, 0644) < 0 ||
        make_pipe(&flow->fds[STREAM_STDOUT], &theirs[STDOUT_FILENO], false, 0622) < 0) {
        return -1;
    }
    return make_pipe(&flow->fds[STREAM_STDERR], &theirs[STDERR_FILENO], false, 0622);
}

static int make_terminal(struct flow *flow, int theirs[KEEPER_FD_COUNT], uint32_t size) {
    struct winsize window = {.ws_row = size >> 16, .ws_col = size & 0xffff};
    // Not /dev/ptmx, a link that the sandbox's root may change.
    int master = flow->fds[STREAM_STDOUT] = open("/dev/pts/ptmx", O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (master < 0 || ioctl(master, TIOCSPTLCK, &(int){0}) < 0 ||
        ioctl(master, TIOCSWINSZ, &window) < 0 || (flow->input_fd = dup(master)) < 0) {
        return -1;
    }

    int slave = theirs[STDIN_FILENO] = ioctl(master, TIOCGPTPEER, O_RDWR | O_NOCTTY);
    if (slave < 0 || (theirs[STDOUT_FILENO] = dup(slave)) < 0) {
        return -1;
    }
    return theirs[STDERR_FILENO] = dup(slave);
}

static void close_ours(struct flow *flow) {
    close_scoped(&flow->input_fd);
    for (size_t stream = 0; stream < STREAM_COUNT; stream++) {
        close_scoped(&flow->fds[stream]);
    }
}

// Returns 0 or an errno. Once the pump runs, it is the one to report the end.
static int start_pump(struct pump *pump, int theirs[KEEPER_FD_COUNT], uint32_t terminal_size) {
    struct flow *flow = &pump->flow;
    int made =
        terminal_size ? make_terminal(flow, theirs, terminal_size) : make_pipes(flow, theirs);
    if (made >= 0) {
        made = make_pipe(&flow->fds[STREAM_RECORDS], &theirs[RECORDS_FD], false, 0);
    }

    int error = made < 0 ? errno : pump_start(pump);
    if (error) {
        close_ours(flow);
    }
    return error;
}

// What a keeper and its pump would have sent.
static void report_failure(uint32_t id, int error) {
    struct not_started record = not_started(STAGE_PREPARE, error);
    put_u32(&message, id);
    put_u8(&message, STREAM_RECORDS);
    put_raw(&message, &record, sizeof record);
    stream_send(MESSAGE_OUTPUT, &message);

    struct pump pump = {.flow = {.job = id, .earlier_oom_kills = oom_kills()}};
    pump_report_end(&pump);
    buffer_free(&pump.message);
}

static void start_keeper(struct job *job, struct keeper_brief *brief) {
    brief->start_ns = job->start_ns = monotonic_ns();
    pid_t keeper = keeper_start(brief, &job->lodging);
    if (keeper < 0) {
        report_not_started(brief->fds[RECORDS_FD], STAGE_PREPARE, errno);
        return;
    }
    job->keeper = keeper;
    job_watch(job);
}

// Returns the size of its terminal, or 0 for pipes.
static uint32_t take_settings(struct job *job, uint32_t id, struct reader *notice) {
    struct flow *flow = &job->pump.flow;
    *flow = (struct flow){.job = id, .input_fd = -1, .fds = {-1, -1, -1}};
    flow->earlier_oom_kills = oom_kills();
    flow->room[STREAM_STDOUT] = flow->room[STREAM_STDERR] = take_u64(notice);
    flow->room[STREAM_RECORDS] = UINT64_MAX;
    flow->credit = take_u64(notice);

    job->wall_limit_ns = take_u32(notice) * NANOSECONDS_PER_MILLISECOND;
    job->cpu_limit_ns = take_u32(notice) * NANOSECONDS_PER_MILLISECOND;
    job->crowd = take_u32(notice);

    uint32_t terminal_size = take_u32(notice);
    flow->is_terminal = terminal_size != 0;
    return terminal_size;
}

void handle_start(struct reader *notice) {
    uint32_t id = take_u32(notice);
    jobs_await_calm();
    struct job *job = find_free();
    if (!job) {
        report_failure(id, EAGAIN);
        return;
    }

    struct keeper_brief brief = {.fds = {-1, -1, -1, -1}};
    int error = start_pump(&job->pump, brief.fds, take_settings(job, id, notice));
    if (error) {
        report_failure(id, error);
    } else {
        brief.order = *notice;
        start_keeper(job, &brief);
    }
    for (size_t index = 0; index < KEEPER_FD_COUNT; index++) {
        close_scoped(&brief.fds[index]);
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

// The signals that keys send go where keys send them: under a shell, to its current job.
static pid_t group_to_signal(pid_t leader, int signal) {
    bool is_key = signal == SIGINT || signal == SIGQUIT || signal == SIGTSTP;
    pid_t foreground = is_key ? vitals_of(leader).foreground : -1;
    return foreground > 1 ? foreground : leader;
}

// The target is a pid, a negated process group, or 0 for every process of the job.
void handle_signal(struct reader *notice) {
    struct job *job = take_job(notice);
    pid_t target = (pid_t)take_u32(notice);
    int signal = take_u8(notice);
    if (!job || !job->keeper) {
        return;
    }

    if (target == 0 && signal == SIGKILL) {
        job_doom(job, STOP_ASKED);
    } else if (target == 0) {
        SCOPED_CENSUS census = census_below(job->keeper);
        census_signal(&census, signal);
    } else if (target != -1 && !job->pump.flow.has_ended) {
        kill(target < 0 ? -group_to_signal(-target, signal) : target, signal);
    }
}

void job_note_reaped(pid_t pid, int status) {
    for (struct job *job = table; job < unused; job++) {
        if (job->keeper != pid) {
            continue;
        }
        int code = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
        if (code != KEEPER_LEFT_NOTHING && code != KEEPER_STAYED) {
            job->lodging.is_spoiled = true;
            job_kill_strays(job);
        }
        job->keeper = 0;
        census_free(&job->last_census);

        // Otherwise its last record has said that nothing is left.
        if (code != KEEPER_LEFT_NOTHING) {
            send_gone(job->pump.flow.job);
        }
    }
}
