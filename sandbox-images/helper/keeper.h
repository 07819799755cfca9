// A job's own process. It has the helper's privileges, so guests cannot look into it.
#pragma once

#include "lodging.h"

// The job's input and two outputs, and the records.
#define KEEPER_FD_COUNT 4

// How a keeper exits when its job ended with no survivor.
#define KEEPER_LEFT_NOTHING 0
#define KEEPER_STAYED 2

// An order is the rest of a START notice. The keeper of a plain one, an untraced program with
// arguments of a usual size, can lodge.
bool keeper_is_plain(struct reader order);

// Starts a keeper in a lodging that is open, to wait for a plain order. Returns its pid, or -1 with
// errno.
pid_t keeper_lodge(const int fds[KEEPER_FD_COUNT], struct lodging *lodging);
void keeper_instruct(struct lodging *lodging, struct reader order, int64_t start_ns);

// Starts a keeper for any order, as a fork of the helper. Returns the same.
pid_t keeper_fork(const int fds[KEEPER_FD_COUNT], struct reader order, int64_t start_ns);
