// START: giving a job its streams, its pump and its keeper.
#include "../core/records.h"
#include "../core/requests.h"
#include "../core/stream.h"
#include "../core/support.h"
#include "job.h"
#include "keeper.h"
#include "meter.h"
#include "watchdog.h"

#include <errno.h>
#include <fcntl.h>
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

// From here on the pump is the one to report the job's end. Returns -1 with errno on failure.
static int start_pump(struct pump *pump, int theirs[KEEPER_FD_COUNT], uint32_t terminal_size) {
    struct flow *flow = &pump->flow;
    int made =
        terminal_size ? make_terminal(flow, theirs, terminal_size) : make_pipes(flow, theirs);
    if (made < 0 || make_pipe(&flow->fds[STREAM_RECORDS], &theirs[RECORDS_FD], false, 0) < 0 ||
        pump_start(pump) < 0) {
        close_ours(flow);
        return -1;
    }
    return 0;
}

// What a keeper and its pump would have sent.
static void report_failure(uint32_t id, int error) {
    struct not_started record = not_started(STAGE_PREPARE, error);
    put_u32(&message, id);
    put_u8(&message, STREAM_RECORDS);
    put_raw(&message, &record, sizeof record);
    stream_send(MESSAGE_OUTPUT, &message);

    struct pump pump = {.flow = {.job = id}};
    pump_report_end(&pump);
    buffer_free(&pump.message);
}

static void mark_ended(struct flow *flow) {
    meter_conclude(flow);
    flow->has_ended = true;
    watchdog_assign_oom_kills();
}

// Returns the size of its terminal, or 0 for pipes.
static uint32_t take_settings(struct job *job, uint32_t id, struct reader *notice) {
    struct flow *flow = &job->pump.flow;
    *flow =
        (struct flow){.job = id, .start_ns = monotonic_ns(), .input_fd = -1, .fds = {-1, -1, -1}};
    flow->room[STREAM_STDOUT] = flow->room[STREAM_STDERR] = take_u64(notice);
    flow->room[STREAM_RECORDS] = UINT64_MAX;
    flow->credit = take_u64(notice);
    flow->mark_ended = mark_ended;
    flow->is_memory_measured = meter_is_running();

    job->wall_limit_ns = take_u32(notice) * NANOSECONDS_PER_MILLISECOND;
    job->cpu_limit_ns = take_u32(notice) * NANOSECONDS_PER_MILLISECOND;
    job->survivor_limit = take_u32(notice);

    uint32_t terminal_size = take_u32(notice);
    flow->is_terminal = terminal_size != 0;
    return terminal_size;
}

static void start_keeper(struct job *job, const int fds[KEEPER_FD_COUNT], struct reader order) {
    int64_t start_ns = job->pump.flow.start_ns;
    bool is_stepped = take_u8(&order);
    struct step_mailbox *mailbox = is_stepped ? step_mailbox_create(start_ns) : NULL;
    pid_t keeper = is_stepped && !mailbox ? -1 : keeper_start(fds, order, start_ns, mailbox);
    if (keeper < 0) {
        report_not_started(fds[RECORDS_FD], STAGE_PREPARE, errno);
        step_mailbox_free(mailbox);
        return;
    }
    step_mailbox_hide(mailbox);
    job->mailbox = mailbox;
    watchdog_add(job, keeper);
}

void handle_start(struct reader *notice) {
    uint32_t id = take_u32(notice);
    watchdog_await_cleanup();
    watchdog_assign_oom_kills();
    struct job *job = job_find_free();
    if (!job) {
        report_failure(id, EAGAIN);
        return;
    }

    int theirs[KEEPER_FD_COUNT] = {-1, -1, -1, -1};
    if (start_pump(&job->pump, theirs, take_settings(job, id, notice)) < 0) {
        report_failure(id, errno);
    } else {
        start_keeper(job, theirs, *notice);
    }
    close_theirs(theirs);
}
