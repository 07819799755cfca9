// START: giving a job its streams, its pump and its keeper.
#include "job.h"
#include "keeper.h"
#include "oom.h"
#include "records.h"
#include "requests.h"
#include "standby.h"
#include "stream.h"
#include "support.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

static struct buffer message;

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

static void close_theirs(const int theirs[KEEPER_FD_COUNT]) {
    for (size_t index = 0; index < KEEPER_FD_COUNT; index++) {
        close_scoped(&theirs[index]);
    }
}

// A job with its streams and its pump, which from here on is the one to report the end. Returns
// NULL with errno, and nothing left open, if there can be none.
static struct job *open_job(int theirs[KEEPER_FD_COUNT], uint32_t terminal_size) {
    struct job *job = job_find_free();
    if (!job) {
        errno = EAGAIN;
        return NULL;
    }

    struct flow *flow = &job->pump.flow;
    *flow = (struct flow){.input_fd = -1,
                          .fds = {-1, -1, -1},
                          .is_terminal = terminal_size != 0,
                          .start_ns = monotonic_ns()};
    memset(theirs, -1, KEEPER_FD_COUNT * sizeof *theirs);
    int made =
        terminal_size ? make_terminal(flow, theirs, terminal_size) : make_pipes(flow, theirs);
    if (made < 0 || make_pipe(&flow->fds[STREAM_RECORDS], &theirs[RECORDS_FD], false, 0) < 0 ||
        pump_start(&job->pump) < 0) {
        close_ours(flow);
        close_theirs(theirs);
        return NULL;
    }
    return job;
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

// What a START notice says before the keeper's order.
struct terms {
    uint32_t id;
    uint64_t output_bytes;
    uint64_t credit;
    uint32_t wall_ms;
    uint32_t cpu_ms;
    uint32_t crowd;
    // 0 for pipes.
    uint32_t terminal_size;
};

static struct terms take_terms(struct reader *notice) {
    struct terms terms;
    terms.id = take_u32(notice);
    terms.output_bytes = take_u64(notice);
    terms.credit = take_u64(notice);
    terms.wall_ms = take_u32(notice);
    terms.cpu_ms = take_u32(notice);
    terms.crowd = take_u32(notice);
    terms.terminal_size = take_u32(notice);
    return terms;
}

static void agree(struct job *job, const struct terms *terms) {
    struct flow *flow = &job->pump.flow;
    flow->job = terms->id;
    flow->earlier_oom_kills = oom_kills();
    flow->credit = terms->credit;
    flow->room[STREAM_STDOUT] = flow->room[STREAM_STDERR] = terms->output_bytes;
    flow->room[STREAM_RECORDS] = UINT64_MAX;

    job->wall_limit_ns = terms->wall_ms * NANOSECONDS_PER_MILLISECOND;
    job->cpu_limit_ns = terms->cpu_ms * NANOSECONDS_PER_MILLISECOND;
    job->crowd = terms->crowd;
    flow->start_ns = monotonic_ns();
}

static void instruct(struct job *job, struct reader order) {
    keeper_instruct(&job->lodging, order, job->pump.flow.start_ns);
}

static void start_afresh(const struct terms *terms, struct reader order, bool is_plain) {
    int theirs[KEEPER_FD_COUNT];
    struct job *job = open_job(theirs, terms->terminal_size);
    if (!job) {
        report_failure(terms->id, errno);
        return;
    }

    bool lodges = is_plain && lodging_open(&job->lodging);
    agree(job, terms);
    pid_t keeper = lodges ? keeper_lodge(theirs, &job->lodging)
                          : keeper_fork(theirs, order, job->pump.flow.start_ns);
    if (keeper < 0) {
        report_not_started(theirs[RECORDS_FD], STAGE_PREPARE, errno);
    } else {
        job->keeper = keeper;
        if (lodges) {
            instruct(job, order);
        }
        job_watch(job);
    }
    close_theirs(theirs);
}

struct job *job_start_ahead(void) {
    int theirs[KEEPER_FD_COUNT];
    struct job *job = open_job(theirs, 0);
    if (job) {
        pid_t keeper = lodging_open(&job->lodging) ? keeper_lodge(theirs, &job->lodging) : -1;
        job->keeper = keeper < 0 ? 0 : keeper;
        job->next_look_ns = INT64_MAX;
        close_theirs(theirs);
    }
    return job;
}

void handle_start(struct reader *notice) {
    struct terms terms = take_terms(notice);
    bool is_plain = keeper_is_plain(*notice);
    jobs_await_calm();

    struct job *job = standby_take(is_plain && terms.terminal_size == 0);
    if (job) {
        agree(job, &terms);
        instruct(job, *notice);
        job_watch(job);
    } else {
        start_afresh(&terms, *notice, is_plain);
    }
}
