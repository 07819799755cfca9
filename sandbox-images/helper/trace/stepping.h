// Stepping: each thread is left in its ptrace stop at the entry of a call, until the server orders
// it on. Rules and the trace see the call only then, since that is when it is made.
//
// The server is told when a thread reaches a call, when it is let go and when the call is over. It
// answers its client once the command has settled, that is when every thread is stopped, asleep or
// in a long computation, so that the client sees all that followed from its step.
#pragma once

#include "../core/step_mailbox.h"
#include "tracee.h"

// In the keeper of a stepped command. Without it, the functions for a tracee do nothing.
void stepping_begin(struct step_mailbox *mailbox);
bool stepping_is_on(void);

// At the entry of a call. Returns whether the thread is to stay stopped.
bool stepping_arrive(struct tracee *tracee);
void stepping_leave(struct tracee *tracee, int64_t result);

// A signal's handler is about to run in the thread.
void stepping_note_handler(struct tracee *tracee);

// The thread is ending, or has ended.
void stepping_forget(struct tracee *tracee);

// Handles events and orders until `is_over`. `handle_event` does not wait, and returns whether
// there was one.
void stepping_follow(bool (*handle_event)(void), const bool *is_over);

// The command has ended. Its survivors run freely.
void stepping_end(void);
