// The tracer's table of the threads that it follows.
#pragma once

#include "tracee.h"

size_t tracees_count(void);
struct tracee *tracees_at(size_t index);
struct tracee *tracees_find(pid_t tid);

// When the table is full this ends the keeper, which takes every tracee with it.
struct tracee *tracees_add(pid_t tid);

// Another tracee takes its place in the table.
void tracees_forget(struct tracee *tracee);
