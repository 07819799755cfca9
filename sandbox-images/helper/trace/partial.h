// Having a call move only a part of the bytes that the program gave it.
#pragma once

#include "../core/protocol.h"
#include "tracee.h"

// In `argument` is a count, an array of iovecs with its length in the next, or a msghdr.
struct buffers {
    enum transfer_kind kind;
    uint8_t argument;
};

// How many bytes the call asks to move. 0 if its buffers cannot be read.
uint64_t partial_size(const struct tracee *tracee, struct buffers buffers);

// At the call's entry: leaves it the bytes from `start` to `end`, which is at most its size.
// Returns whether that worked.
bool partial_apply(struct tracee *tracee, struct buffers buffers, uint64_t start, uint64_t end);
