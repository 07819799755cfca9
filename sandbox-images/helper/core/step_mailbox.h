// Memory that the helper shares with the keeper of a stepped command. The server's orders go one
// way, and the command's clock the other.
#pragma once

#include "buffer.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>

#define MAX_STEP_ORDER_BYTES (60u << 10)

// Has the keeper look at its mailbox and its tracees. It is born with this signal blocked.
#define STEP_WAKE_SIGNAL SIGCHLD

struct step_mailbox {
    // While the clock runs, the time at which it would have read 0. While it stands, its reading
    // negated. One word, so that the watchdog never sees half of a change.
    _Atomic int64_t clock_ns;
    // Set by the helper, and cleared by the keeper once it has read the order.
    _Atomic uint32_t order_size;
    uint8_t order[MAX_STEP_ORDER_BYTES];
};

// NULL with errno on failure.
struct step_mailbox *step_mailbox_create(int64_t start_ns);
void step_mailbox_free(struct step_mailbox *mailbox);

// Keeps it out of this process's later children.
void step_mailbox_hide(struct step_mailbox *mailbox);

// The server sends an order only when the keeper has reported that it took the one before.
void step_mailbox_post(struct step_mailbox *mailbox, struct reader order);

// A command's wall time so far, without the time that it spent stopped. `mailbox` may be NULL.
int64_t wall_time_ns(const struct step_mailbox *mailbox, int64_t start_ns);
void step_mailbox_set_clock(struct step_mailbox *mailbox, bool is_running);
