// RUN: a list of calls, each made by a controlled process.
//
// The helper knows nothing of what a call means. A step is a call number, six operands, the bytes
// to copy into the process's block, the places in those bytes to fill with further operands, and
// the ranges to copy back. An operand may be the result of an earlier step, which is how a batch
// that opens a file and writes to it takes one round trip.
//
// The run stops after the first step that needs the server: one that sleeps, is refused, or fails
// when asked to stop there.
#include "../core/affinity.h"
#include "../core/requests.h"
#include "../core/stream.h"
#include "../core/support.h"
#include "output.h"
#include "pending_call.h"

#include <string.h>

#define MAX_STEPS 10000
#define RESULTS_PER_STEP 2

// Beyond either of these the run stops early, so that other requests get their turn.
#define REPLY_BYTES (8u << 20)
#define RUN_NS NANOSECONDS_PER_SECOND

struct run {
    struct reader *request;
    struct buffer *reply;
    bool more_follow;
    pid_t pid;
};

// Each step leaves two results: its return value twice, or the two ints of its pair.
static struct buffer results;

static int64_t take_operand(const struct run *run) {
    enum operand_kind kind = take_u8(run->request);
    uint64_t value = take_u64(run->request);

    if (kind == OPERAND_VALUE) {
        return (int64_t)value;
    }
    if (kind == OPERAND_BLOCK && value <= BLOCK_BYTES) {
        return (intptr_t)(mailbox->block + value);
    }
    if (kind == OPERAND_RESULT && value < results.size / sizeof(int64_t)) {
        return ((const int64_t *)results.bytes)[value];
    }
    if (kind == OPERAND_OWN_PID) {
        return run->pid;
    }
    die("a step has a bad operand");
}

static struct reader take_input(const struct run *run, uint32_t block_size) {
    struct reader input = take_bytes(run->request);
    if (input.left > block_size) {
        die("a step's input is larger than its block");
    }

    for (uint32_t count = take_u32(run->request); count > 0; count--) {
        size_t offset = take_u32(run->request);
        size_t width = take_count(run->request, sizeof(int64_t));
        int64_t value = take_operand(run);
        if (offset + width > input.left) {
            die("a step has a patch outside its input");
        }
        // The request's bytes are ours to change, and are used once.
        memcpy((uint8_t *)input.next + offset, &value, width);
    }
    return input;
}

static struct pending_call take_pending_call(struct reader *request, uint8_t flags) {
    struct pending_call pending = {.execs = flags & STEP_EXECS, .exits = flags & STEP_EXITS};
    pending.output_count = take_count(request, MAX_OUTPUTS);
    for (uint32_t index = 0; index < pending.output_count; index++) {
        struct range *range = &pending.outputs[index];
        range->offset = take_count(request, BLOCK_BYTES);
        range->size = take_count(request, BLOCK_BYTES - range->offset);
        range->unit = take_u32(request);
    }
    return pending;
}

static bool refuse(const struct run *run, enum outcome outcome) {
    put_u8(run->reply, (uint8_t)outcome);
    put_u32(run->reply, (uint32_t)run->pid);
    put_u64(run->reply, 0);
    return false;
}

// Returns whether the run goes on.
static bool keep_results(const struct process *process, uint32_t pair_offset, uint8_t flags) {
    int64_t result = process->slot->result;
    bool failed = result < 0 && result >= -MAX_ERRNO;

    int32_t pair[RESULTS_PER_STEP];
    bool has_pair =
        !failed && pair_offset != NO_PAIR && process_read(process, pair_offset, pair, sizeof pair);
    for (size_t index = 0; index < RESULTS_PER_STEP; index++) {
        put_u64(&results, (uint64_t)(failed ? -1 : has_pair ? pair[index] : result));
    }
    return !failed || !(flags & STEP_STOP_ON_ERROR);
}

static bool dispatch(struct process *process, const struct call *call, struct reader input) {
    if (!process_write(process, call, input)) {
        // It is dying, or it has unmapped its mailbox.
        kill(process->pid, SIGKILL);
        return false;
    }
    slot_set(process->slot, SLOT_REQUESTED);
    return true;
}

// Returns whether the run goes on.
static bool run_step(struct run *run) {
    run->pid = (pid_t)take_operand(run);
    uint8_t flags = take_u8(run->request);

    struct call call = {.fresh = true, .linger_for_cpu = run->more_follow ? current_cpu() : -1};
    call.number = take_u32(run->request);
    uint32_t argument_count = take_count(run->request, COUNT_OF(call.arguments));
    for (uint32_t index = 0; index < argument_count; index++) {
        call.arguments[index] = take_operand(run);
    }
    call.block_size = take_count(run->request, BLOCK_BYTES);
    struct reader input = take_input(run, call.block_size);
    struct pending_call pending = take_pending_call(run->request, flags);
    uint32_t pair_offset = take_u32(run->request);

    struct process *process = process_find(run->pid);
    if (!process || process->detached) {
        return refuse(run, process ? OUTCOME_BUSY : OUTCOME_GONE);
    }
    if (flags & STEP_LOCKS_PIPE) {
        output_await();
    }
    if (pending.execs) {
        affinity_apply_unless_set(process->pid);
    }
    if (flags & STEP_FORKS) {
        pending.child = process_reserve();
        if (!pending.child) {
            return refuse(run, OUTCOME_FULL);
        }
        call.child_slot = pending.child->slot;
    }
    process->pending = pending;
    if (!dispatch(process, &call, input)) {
        if (pending.child) {
            process_release(pending.child);
        }
        return refuse(run, OUTCOME_GONE);
    }

    enum outcome outcome = pending_call_report(process, pending_call_await(process), run->reply);
    if (outcome == OUTCOME_RETURNED) {
        return run->more_follow && keep_results(process, pair_offset, flags);
    }
    if (outcome == OUTCOME_ASLEEP || outcome == OUTCOME_RUNNING) {
        return false;
    }

    // The process is no longer ours. As for a failure, names bound to this step hold -1.
    reap_children();
    for (size_t index = 0; index < RESULTS_PER_STEP; index++) {
        put_u64(&results, (uint64_t)-1);
    }
    return true;
}

void handle_run(struct reader *request, struct buffer *reply) {
    struct run run = {.request = request, .reply = reply};
    int64_t deadline = monotonic_ns() + RUN_NS;
    size_t replied = 0;
    buffer_clear(&results);

    for (uint32_t left = take_count(request, MAX_STEPS); left > 0; left--) {
        run.more_follow = left > 1;

        // Done first, since this call's handler could have to wait for room.
        pending_call_collect_signals();

        if (!run_step(&run) || replied + reply->size > REPLY_BYTES || monotonic_ns() > deadline) {
            return;
        }
        replied += stream_send_part(reply);
    }
}
