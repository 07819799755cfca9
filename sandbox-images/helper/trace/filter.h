// The seccomp filter that stops a program only at the calls that its rules and findings concern.
//
// A process without CAP_SYS_ADMIN gets a filter only with no_new_privs, which takes away the effect
// of set-ID bits for good. So a command that could meet a set-ID program goes without, and stops at
// every call.
#pragma once

#include "../core/identity.h"
#include "tracee.h"

void filter_take(struct reader *order);

// Builds the filter, and returns whether this command is to have it.
bool filter_prepare(const struct identity *identity);

// In the program's process, once it is traced. If this fails, the filter is never active.
void filter_install(void);

// Whether the tracer may rely on it. It learns that from the calls that it sees.
bool filter_is_active(void);
void filter_note_entry(const struct tracee *tracee);
void filter_note_exit(const struct tracee *tracee, int64_t result);
