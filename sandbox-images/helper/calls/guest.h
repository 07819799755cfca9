// The code that runs inside a controlled process.
#pragma once

#include "../core/identity.h"
#include "channel.h"

// Once, before the first guest.
void guest_prepare(void);

// Turns a fresh fork of the helper into a controlled process. Its first result is 0, or the
// negative errno for which it could not take on `identity`.
_Noreturn void guest_start(struct slot *slot, const struct identity *identity);

// The RECORD signal handler, and what it returns to. The server passes both to rt_sigaction.
void guest_record_signal(int signal, siginfo_t *info, void *context);
void guest_return_from_signal(void);
