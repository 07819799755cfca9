// Keeping ignored signals as harmless as they are to a program that is not traced.
//
// The kernel drops an ignored signal as it is sent, unless its target is traced. Then the signal
// wakes the thread and stops it for the tracer, which has two effects:
//
// - Most sleeping calls are restarted unnoticed, but some fail with EINTR or return a short count.
//   The thread is set back to make such a call again, with the bytes and the time that are left. If
//   a signal that matters arrives before it has, the call returns as it first did.
// - Signals that come faster than they are discarded leave the thread no time to run. So one that
//   comes again at once is hidden, that is blocked, until the thread's next call has returned.
#pragma once

#include "partial.h"

enum timeout_kind {
    TIMEOUT_NONE,
    TIMEOUT_MILLISECONDS,
    TIMEOUT_TIMESPEC,
};

// A call that the kernel does not always restart.
struct repeatable {
    uint32_t number;
    struct buffers buffers;
    // The tracer has to see the entry of a call with a timeout, to know how much of it is left.
    enum timeout_kind timeout;
    uint8_t timeout_argument;
};

extern const struct repeatable *const repeatables;
extern const struct repeatable *const repeatables_end;

enum disposition {
    DISPOSITION_IGNORED,
    DISPOSITION_CAUGHT,
    // It stops or ends the process.
    DISPOSITION_DEFAULT,
};

enum disposition ignored_disposition(const struct tracee *tracee, int signal);

// Whether a signal is pending that will end the thread's process once the thread runs.
bool ignored_has_fatal_signal(const struct tracee *tracee);

// At the stop for an ignored signal, which is then not delivered.
void ignored_discard(struct tracee *tracee, int signal);

// At each entry into the kernel, whether the call is new or rewound.
void ignored_enter_call(struct tracee *tracee);

// At each exit. Returns whether the call was rewound, and otherwise makes `result` its whole
// result.
bool ignored_repeat_call(struct tracee *tracee, int64_t *result);

// At a stop that only a traced thread makes, for a call that the filter did not stop.
void ignored_repeat_unseen_call(struct tracee *tracee);

// Gives the thread its own signal mask back.
void ignored_unhide(struct tracee *tracee);
