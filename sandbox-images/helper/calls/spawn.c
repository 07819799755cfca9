// SPAWN: a new controlled process, as a child of the helper.
#include "../core/requests.h"
#include "../core/support.h"
#include "guest.h"
#include "pending_call.h"

#include <errno.h>
#include <unistd.h>

#define START_NS (10 * NANOSECONDS_PER_SECOND)

static int64_t await_start(struct process *process) {
    int64_t deadline = monotonic_ns() + START_NS;
    enum outcome outcome;
    do {
        outcome = pending_call_await(process);
    } while (outcome != OUTCOME_RETURNED && outcome != OUTCOME_ENDED && monotonic_ns() < deadline);

    return outcome == OUTCOME_RETURNED ? process->slot->result : -ESRCH;
}

static int64_t spawn(const struct identity *identity) {
    struct process *process = process_reserve();
    if (!process) {
        return -EAGAIN;
    }

    process->slot->state = SLOT_RUNNING;
    pid_t pid = fork();
    if (pid == 0) {
        guest_start(process->slot, identity);
    }
    if (pid < 0) {
        int error = errno;
        process_release(process);
        return -error;
    }

    process_adopt(process, pid);
    int64_t result = await_start(process);
    if (result < 0) {
        kill(pid, SIGKILL);
        return result;
    }
    return pid;
}

void handle_spawn(struct reader *request, struct buffer *reply) {
    struct identity identity;
    identity_take(request, &identity);
    identity.is_protected = take_u8(request);

    reap_children();
    put_u32(reply, (uint32_t)spawn(&identity));
    // Reading once now faults in the pages, so that a spare sandbox's first call does not wait for
    // them.
    pending_call_collect_signals();
}
