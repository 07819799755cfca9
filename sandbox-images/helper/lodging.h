// A place in the helper's own memory for a keeper to run, which spares a command a fork and an exit
// of a whole address space: together they cost more than a small program does.
//
// A lodger is a process in every other way. It has a stack and thread-local storage of its own, so
// it may call the C library. It must not use malloc, a lock or a static buffer, since it shares
// them with the helper and can be killed at any time.
#pragma once

#include "buffer.h"

#include <stdbool.h>
#include <sys/types.h>

#define LUGGAGE_BYTES (64u << 10)

// Starts as zeros, and takes one lodger at a time.
struct lodging {
    struct buffer memory;
    void *thread_pointer;
    // Its lodger was killed, and may have left a child of vfork on the stack. It takes no other.
    bool is_spoiled;
};

// Once, before any guest runs.
void lodgings_prepare(void);

// Before each lodger. False if the caller has to fork.
bool lodging_open(struct lodging *lodging);

// LUGGAGE_BYTES to fill with what the lodger needs.
void *lodging_luggage(const struct lodging *lodging);

// Runs `run(luggage)` in a new child of the helper. Returns its pid, or -1 with errno.
pid_t lodging_start(const struct lodging *lodging, int (*run)(void *luggage));
