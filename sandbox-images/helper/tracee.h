// A traced thread, and reading and changing it while it is stopped.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#define ARGUMENT_COUNT 6
#define MAX_PATCHES 2

// What a fault changed for one call, and has to put back when that returns.
struct tampering {
    bool is_injected;
    int error;
    // An argument's index plus one, or 0.
    int argument;
    int patch_count;
    struct {
        uint64_t address;
        uint64_t word;
    } patches[MAX_PATCHES];
};

struct tracee {
    pid_t tid;
    // 0 while it is held at its first stop, until its parent says what it is.
    pid_t pid;
    // The TRACE_BY flag of whatever is not yet, or not at all, the program itself.
    uint8_t role;
    bool is_exiting;
    // The program's entry point while that holds a breakpoint, and the word that it displaced.
    uint64_t entry;
    uint64_t displaced;

    bool is_in_call;
    bool is_recorded;
    // Where a signal last interrupted a call, and whether the next call may be that one again.
    uint64_t interrupted_code;
    uint64_t interrupted_stack;
    bool may_restart;
    bool is_restarting;
    uint32_t number;
    uint64_t arguments[ARGUMENT_COUNT];
    struct tampering tampering;
};

// Returns how many bytes it read, which is fewer where the memory ends.
size_t tracee_read(const struct tracee *tracee, uint64_t address, void *bytes, size_t size);

// The same, but stops after a NUL.
size_t tracee_read_string(const struct tracee *tracee, uint64_t address, char *text, size_t size);

// Works on read-only memory too. Gives the word that was there.
bool tracee_swap_word(const struct tracee *tracee, uint64_t address, uint64_t word, uint64_t *old);

void tracee_set_argument(const struct tracee *tracee, int index, uint64_t value);
void tracee_set_result(const struct tracee *tracee, int64_t result);

// At a call's entry: makes a harmless call in its place.
void tracee_skip_call(const struct tracee *tracee);

// After an exec: returns whether a dynamic loader runs first. If so, there is now a breakpoint
// where it will hand over to the program.
bool tracee_break_at_entry(struct tracee *tracee);

// After a SIGTRAP: returns whether it was that breakpoint, which is then undone.
bool tracee_pass_entry(struct tracee *tracee);
