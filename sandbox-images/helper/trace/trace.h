// Writing a trace. The helper does not know what a call's arguments mean: the server's plans say
// which of them point to memory that is worth a copy, and the server decodes the copies.
//
// A trace is cut in two stages. After its limit of calls it keeps only what findings need, and
// after a further limit of bytes it keeps nothing. For findings alone it begins at the first cut.
#pragma once

#include "../core/buffer.h"
#include "../core/protocol.h"
#include "tracee.h"

void trace_take(struct reader *order);

// What the server's plans say of a call.
bool trace_has_flag(uint32_t number, enum plan_flag flag);

// At a call's entry. Returns whether it was recorded, and if so trace_leave follows.
bool trace_enter(const struct tracee *tracee, uint8_t role);
void trace_leave(const struct tracee *tracee, int64_t result);

// The fields of those two events, for other records.
void trace_put_entry(struct buffer *record, const struct tracee *tracee, uint8_t flags);
void trace_put_return(struct buffer *record, const struct tracee *tracee, int64_t result);

// A record of its own, since there may be no trace.
void trace_denied(const struct tracee *tracee, uint32_t rule);

void trace_forked(const struct tracee *parent, const struct tracee *child);

// Both list the descriptors that the process holds.
void trace_execed(const struct tracee *tracee, pid_t former_tid, uint8_t former_role);
void trace_exiting(const struct tracee *tracee, int status);

void trace_unreaped(pid_t pid);
void trace_survivor(pid_t pid);

// Nothing more is recorded.
void trace_stop(void);
