// Finding a function's caller, from the unwind tables (.eh_frame) in a tracee's memory. The C
// library keeps no frame pointers, and a search of the stack finds stale return addresses.
//
// Only the forms that compilers emit for ordinary functions are understood. The tables are the
// guest's, so they are copied before they are parsed, and the worst that they cause is a wrong
// answer.
#pragma once

#include "tracee.h"

// How to get from a frame to its caller's, at one instruction. Offsets are from the caller's stack
// pointer, which is `base_register` plus `base_offset`.
struct unwind_rule {
    uint64_t base_register;
    uint64_t base_offset;
    struct saved_register {
        enum {
            SAVED_NOWHERE,
            SAVED_ON_STACK,
            SAVED_IN_LINK,
            SAVED_UNKNOWN
        } place;
        uint64_t offset;
    } frame_pointer, return_address;
};

// `head` is where the ELF file that has the instruction is mapped. Without a table, or with one
// that is not understood, it gives a rule that cannot be followed.
struct unwind_rule unwind_rule_at(const struct tracee *tracee, uint64_t head, uint64_t address);

// For a function that has not touched the stack.
struct unwind_rule unwind_leaf_rule(void);

// Returns whether `frame` is now its caller's.
bool unwind_follow(const struct tracee *tracee, const struct unwind_rule *rule,
                   struct frame *frame);
