// How the helper and a controlled process talk, without a descriptor or a signal.
//
// All of them map one small `struct channel`, which holds only futex words and return values. The
// call itself is in the process's private `struct mailbox`, which the helper reaches with
// process_vm_writev. So fork copies the channel for free, and a process that a guest takes over
// cannot make another one call anything.
//
// The helper must treat the whole channel as a guest's input.
#pragma once

#include "../core/protocol.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define MAX_CONTROLLED 2048
#define DELIVERY_CELLS 64

enum slot_state {
    SLOT_DONE,
    SLOT_REQUESTED,
    SLOT_RUNNING
};

struct slot {
    _Atomic uint32_t state;
    // The helper has stopped watching `state`, so the end of the call must ring the doorbell.
    _Atomic uint8_t detached;
    // A bit for each state that somebody is spinning for, who need not be woken.
    _Atomic uint8_t awaited;
    // Where the process last ran. Spinning for it only helps from another CPU.
    _Atomic int16_t cpu;
    _Atomic int64_t result;
};

enum cell_state {
    CELL_FREE,
    CELL_CLAIMED,
    CELL_FULL
};

// One signal that a RECORD handler caught. Cells are not a ring, which a writer killed halfway
// would jam; `sequence` restores their order.
struct delivery {
    _Atomic uint32_t state;
    uint32_t pid;
    uint64_t sequence;
    siginfo_t info;
};

struct channel {
    _Atomic uint32_t doorbell;
    _Atomic uint64_t next_sequence;
    struct delivery deliveries[DELIVERY_CELLS];
    struct slot slots[MAX_CONTROLLED];
};

// Aligned so that it has no gap before the block, and both are written as one range.
struct call {
    _Alignas(16) int64_t number;
    int64_t arguments[6];
    // For a call that forks: where the child takes its calls.
    struct slot *child_slot;
    uint32_t block_size;
    // The helper's CPU, if another call follows at once, and otherwise -1.
    int16_t linger_for_cpu;
    // Cleared when the call is taken, so that a forged SLOT_REQUESTED cannot repeat it.
    bool fresh;
};

struct mailbox {
    struct call call;
    uint8_t block[BLOCK_BYTES];
};

// Both are at the same address in every controlled process.
extern struct channel *channel;
extern struct mailbox *mailbox;

// After events_create.
void channel_create(void);

// Returns the kernel's own result, a negative errno included, and touches no C library state.
long raw_syscall(long number, const int64_t arguments[6]);

#define RAW(number, ...) raw_syscall(number, (const int64_t[6]){__VA_ARGS__})

void futex_wait(_Atomic uint32_t *word, uint32_t seen, const struct timespec *timeout);
void futex_wake(_Atomic uint32_t *word);
void ring_doorbell(void);

// Without a system call, but a fork of the helper pays page faults for its first use.
int16_t current_cpu(void);

void slot_set(struct slot *slot, enum slot_state state);

// Watches a slot for about as long as it takes to wake a sleeping CPU.
void spin_until(struct slot *slot, enum slot_state state);
