// SETTLE: lets the effects of earlier calls play out, such as a woken reader or a signal handler,
// sends the messages that they cause, and lists the controlled processes.
#include "../core/requests.h"
#include "../core/support.h"
#include "output.h"
#include "pending_call.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// A controlled process soon comes to rest. Another program may never, so it gets less time.
#define CONTROLLED_TIMEOUT_NS NANOSECONDS_PER_SECOND
#define PROGRAM_TIMEOUT_NS (20 * NANOSECONDS_PER_MILLISECOND)

static bool is_at_rest(bool programs_too) {
    static struct buffer names;
    buffer_clear(&names);
    SCOPED_FD proc = (int)must(open("/proc", O_RDONLY | O_DIRECTORY), "open /proc");
    long count = put_names(&names, proc, 4 * MAX_CONTROLLED);

    for (const char *name = (const char *)names.bytes; count > 0;
         count--, name += strlen(name) + 1) {
        pid_t pid = atoi(name);
        if (pid > 1 && (programs_too || process_find(pid)) && is_running(proc_stat_of(pid))) {
            return false;
        }
    }
    return true;
}

void handle_settle(struct reader *request, struct buffer *reply) {
    (void)request;

    // Twice in a row: a process may wake one that was already passed, and then sleep.
    int64_t start = monotonic_ns();
    for (int idle_rounds = 0; idle_rounds < 2 && monotonic_ns() - start < CONTROLLED_TIMEOUT_NS;) {
        idle_rounds = is_at_rest(monotonic_ns() - start < PROGRAM_TIMEOUT_NS) ? idle_rounds + 1 : 0;
        pending_call_collect();
        reap_children();
        if (idle_rounds == 0) {
            pause_since(start);
        }
    }

    output_await();

    for (uint32_t index = 0; index < process_count(); index++) {
        struct process *process = process_at(index);
        pending_call_check(process);
        if (process->pid) {
            put_u32(reply, (uint32_t)process->pid);
            put_u8(reply, process->detached && process->slot->state != SLOT_DONE &&
                              strchr("STt", proc_stat_of(process->pid).state));
        }
    }
}
