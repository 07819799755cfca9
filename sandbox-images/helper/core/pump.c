#include "pump.h"

#include "stream.h"
#include "support.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <termios.h>
#include <unistd.h>

#define READ_BYTES (120u << 10)
#define TAKEN_STEP_BYTES (INPUT_WINDOW_BYTES / 4)
// Enough to empty two of the largest pipes, while a survivor that floods them cannot delay the end.
#define LAST_BYTES (2u << 20)
// A job that has all of its input is being waited for. If it ends within this time, one write
// reports it all.
#define QUIET_START_MS 5
#define LONGEST_ENDING_PAUSE_MS 100

enum watched {
    WATCH_INPUT = STREAM_COUNT,
    WATCH_WAKE,
    WATCH_COUNT,
};

static uint64_t least(uint64_t first, uint64_t second) {
    return first < second ? first : second;
}

static void close_end(int *fd) {
    close_scoped(fd);
    *fd = -1;
}

// Returns how many bytes it read.
static size_t forward(struct pump *pump, enum job_stream stream) {
    struct flow *flow = &pump->flow;
    bool needs_credit = stream != STREAM_RECORDS && flow->room[stream] > 0;
    size_t wanted = needs_credit ? least(flow->credit, READ_BYTES) : READ_BYTES;
    if (wanted == 0) {
        return 0;
    }

    buffer_clear(&pump->message);
    put_u32(&pump->message, flow->job);
    put_u8(&pump->message, (uint8_t)stream);
    flow->is_forwarding = flow->room[stream] > 0;
    ssize_t count = read(flow->fds[stream], buffer_reserve(&pump->message, wanted), wanted);

    // A terminal says EIO where a pipe says 0.
    if (count == 0 || (count < 0 && errno != EAGAIN)) {
        close_end(&flow->fds[stream]);
    }
    size_t kept = count > 0 ? least((size_t)count, flow->room[stream]) : 0;
    if (kept > 0) {
        flow->room[stream] -= kept;
        flow->credit -= needs_credit ? kept : 0;
        pump->message.size += kept;
        stream_send(MESSAGE_OUTPUT, &pump->message);
    }
    flow->is_forwarding = false;
    return count > 0 ? (size_t)count : 0;
}

// For records that have ended, and fit in one message, which then goes with ENDED.
static bool keep_last_records(struct pump *pump) {
    struct flow *flow = &pump->flow;
    struct buffer *kept = &pump->last_records;
    int size = 0;
    if (ioctl(flow->fds[STREAM_RECORDS], FIONREAD, &size) < 0 || size == 0 ||
        size > getpagesize()) {
        return false;
    }

    put_u32(kept, flow->job);
    put_u8(kept, STREAM_RECORDS);
    put_file(kept, flow->fds[STREAM_RECORDS], (size_t)size);
    close_end(&flow->fds[STREAM_RECORDS]);
    return true;
}

// A line editor heeds end of file only on an empty line, and one that was typed just before it took
// over reaches it as a NUL, which it may keep. So after one that it ignores, it gets the kill key.
static cc_t next_ending_key(struct flow *flow) {
    struct termios mode = {0};
    tcgetattr(flow->input_fd, &mode);
    bool is_raw = !(mode.c_lflag & ICANON);
    bool kills_line = is_raw && flow->was_ended_raw;
    flow->was_ended_raw = is_raw && !kills_line;
    return kills_line ? CKILL : is_raw ? CEOF : mode.c_cc[VEOF];
}

// A terminal cannot be closed one way. Its end of file is a key, which serves one read, and is lost
// if a line editor changes the mode first. So it is typed whenever there is nothing else to read.
static void end_terminal_input(struct flow *flow) {
    int64_t now = monotonic_ns();
    if (now < flow->next_ending_ns) {
        return;
    }
    flow->ending_pause_ms = (int)least(2 * flow->ending_pause_ms + 1, LONGEST_ENDING_PAUSE_MS);
    flow->next_ending_ns = now + flow->ending_pause_ms * NANOSECONDS_PER_MILLISECOND;

    SCOPED_FD slave = ioctl(flow->input_fd, TIOCGPTPEER, O_RDONLY | O_NOCTTY | O_NONBLOCK);
    if (poll(&(struct pollfd){slave, POLLIN, 0}, 1, 0) == 0) {
        write_whole(flow->input_fd, &(cc_t){next_ending_key(flow)}, 1);
    }
}

// Input that nobody can read any more counts as taken.
static void pass_input(struct pump *pump) {
    struct flow *flow = &pump->flow;
    bool is_ending = flow->is_input_ending;
    uint64_t before = flow->taken;
    uint64_t waiting = flow->fed - before;

    if (waiting > 0 && flow->input_fd >= 0) {
        size_t offset = before % INPUT_WINDOW_BYTES;
        ssize_t written = write(flow->input_fd, pump->input.bytes + offset,
                                least(waiting, INPUT_WINDOW_BYTES - offset));
        if (written < 0 && errno != EAGAIN) {
            close_end(&flow->input_fd);
        }
        flow->taken += written > 0 ? (uint64_t)written : 0;
    }
    if (flow->input_fd < 0) {
        flow->taken = before + waiting;
    }
    if (is_ending && flow->taken == before + waiting) {
        if (flow->is_terminal && flow->input_fd >= 0 && !flow->has_ended) {
            end_terminal_input(flow);
        } else {
            close_end(&flow->input_fd);
        }
    }

    if (flow->taken / TAKEN_STEP_BYTES > before / TAKEN_STEP_BYTES) {
        buffer_clear(&pump->message);
        put_u32(&pump->message, flow->job);
        put_u64(&pump->message, flow->taken);
        stream_send(MESSAGE_TAKEN, &pump->message);
    }
}

static void resize(struct flow *flow) {
    uint32_t size = atomic_exchange(&flow->new_size, 0);
    if (size && flow->is_terminal) {
        struct winsize window = {.ws_row = size >> 16, .ws_col = size & 0xffff};
        ioctl(flow->fds[STREAM_STDOUT], TIOCSWINSZ, &window);
    }
}

// Waits until there is something to do, unless it is told not to, and does it. Returns how many
// bytes it read, or -1 if no stream was ready.
static ssize_t move_once(struct pump *pump, bool waits) {
    struct flow *flow = &pump->flow;
    struct pollfd watched[WATCH_COUNT] = {
        [WATCH_INPUT] = {flow->fed > flow->taken ? flow->input_fd : -1, POLLOUT, 0},
        [WATCH_WAKE] = {pump->wake_fd, POLLIN, 0},
    };
    bool lacks_credit = false;
    for (size_t stream = 0; stream < STREAM_COUNT; stream++) {
        bool is_held = stream != STREAM_RECORDS && flow->room[stream] > 0 && flow->credit == 0;
        watched[stream] = (struct pollfd){is_held ? -1 : flow->fds[stream], POLLIN, 0};
        lacks_credit |= is_held && flow->fds[stream] >= 0;
    }
    int silence_limit_ms =
        flow->ending_pause_ms > 0 && flow->input_fd >= 0 ? flow->ending_pause_ms : -1;
    if (flow->is_input_ending &&
        monotonic_ns() < flow->start_ns + QUIET_START_MS * NANOSECONDS_PER_MILLISECOND) {
        watched[STREAM_RECORDS].events = 0;
        silence_limit_ms = silence_limit_ms < 0 ? QUIET_START_MS : silence_limit_ms;
    }
    poll(watched, WATCH_COUNT, waits || lacks_credit ? silence_limit_ms : 0);

    if (watched[WATCH_WAKE].revents) {
        eventfd_t ignored;
        eventfd_read(pump->wake_fd, &ignored);
    }
    // A terminal that has been hung up takes input for ever, or never.
    if (watched[WATCH_INPUT].revents & (POLLHUP | POLLERR)) {
        close_end(&flow->input_fd);
    }
    resize(flow);
    pass_input(pump);

    if (flow->is_input_ending && watched[STREAM_RECORDS].revents & POLLHUP &&
        keep_last_records(pump)) {
        watched[STREAM_RECORDS].revents = 0;
    }

    bool was_ready = lacks_credit;
    size_t count = 0;
    for (size_t stream = 0; stream < STREAM_COUNT; stream++) {
        if (watched[stream].revents) {
            was_ready = true;
            count += forward(pump, stream);
        }
    }
    return was_ready ? (ssize_t)count : -1;
}

void pump_report_end(struct pump *pump) {
    const struct flow *flow = &pump->flow;
    buffer_clear(&pump->message);
    put_u32(&pump->message, flow->job);
    put_u8(&pump->message, flow->stop_reason);
    put_u64(&pump->message, (uint64_t)flow->cpu_ns);
    put_u32(&pump->message, flow->memory_kills);
    put_u64(&pump->message, (uint64_t)flow->queued_ns);
    put_u64(&pump->message, flow->largest_rss_kb);
    put_u8(&pump->message, flow->is_memory_measured);
    put_u64(&pump->message, flow->largest_mapped_kb);
    stream_send_after(MESSAGE_OUTPUT, &pump->last_records, MESSAGE_ENDED, &pump->message);
}

static void end_job(struct pump *pump) {
    struct flow *flow = &pump->flow;
    flow->mark_ended(flow);
    for (ssize_t total = 0, count; total <= LAST_BYTES && (count = move_once(pump, false)) >= 0;) {
        total += count;
    }
    pump_report_end(pump);

    flow->room[STREAM_STDOUT] = 0;
    flow->room[STREAM_STDERR] = 0;
    close_end(&flow->input_fd);
}

static void *run(void *argument) {
    struct pump *pump = argument;
    struct flow *flow = &pump->flow;
    pump->thread = gettid();

    if (flow->fds[STREAM_RECORDS] >= 0) {
        while (flow->fds[STREAM_RECORDS] >= 0) {
            move_once(pump, true);
        }
        end_job(pump);
    }

    // What a job leaves running may go on writing, and must not get SIGPIPE.
    while (flow->fds[STREAM_STDOUT] >= 0 || flow->fds[STREAM_STDERR] >= 0) {
        move_once(pump, true);
    }

    if (flow->fed > 0) {
        madvise(pump->input.bytes, INPUT_WINDOW_BYTES, MADV_DONTNEED);
    }
    if (flow->fed >= USUAL_PIPE_BYTES) {
        fcntl(STDIN_FILENO, F_SETPIPE_SZ, USUAL_PIPE_BYTES);
    }
    pump->is_running = false;
    return NULL;
}

int pump_start(struct pump *pump) {
    // Descriptor 0 is the helper's stream, so 0 means that there is none yet.
    if (pump->wake_fd <= 0 && (pump->wake_fd = eventfd(0, EFD_NONBLOCK)) < 0) {
        return -1;
    }

    pump->is_running = true;
    int error = start_thread(run, pump);
    if (error) {
        pump->is_running = false;
        errno = error;
        return -1;
    }
    return 0;
}

void pump_wake(const struct pump *pump) {
    eventfd_write(pump->wake_fd, 1);
}

void pump_feed(struct pump *pump, struct reader bytes) {
    struct flow *flow = &pump->flow;
    if (flow->fed - flow->taken + bytes.left > INPUT_WINDOW_BYTES) {
        die("input beyond a job's window");
    }
    if (bytes.left == 0) {
        return;
    }

    // The stream's own pipe, if it is one. Only for a while, since the host rations such room.
    if (flow->fed < USUAL_PIPE_BYTES && flow->fed + bytes.left >= USUAL_PIPE_BYTES) {
        fcntl(STDIN_FILENO, F_SETPIPE_SZ, INPUT_WINDOW_BYTES);
    }

    uint8_t *ring = buffer_reserve(&pump->input, INPUT_WINDOW_BYTES);
    size_t offset = flow->fed % INPUT_WINDOW_BYTES;
    size_t first = least(bytes.left, INPUT_WINDOW_BYTES - offset);
    memcpy(ring + offset, bytes.next, first);
    memcpy(ring, bytes.next + first, bytes.left - first);
    flow->fed += bytes.left;
}
