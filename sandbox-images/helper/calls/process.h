// The helper's table of controlled processes, and the calls that they are making.
#pragma once

#include "../core/buffer.h"
#include "../core/proc_stat.h"
#include "channel.h"

#include <sys/types.h>

#define MAX_OUTPUTS 16
#define NO_PAIR UINT32_MAX

// Part of the block to send back. With a `unit`, only as many units as the call returned.
struct range {
    uint32_t offset;
    uint32_t size;
    uint32_t unit;
};

// What the helper must remember of a call until it ends.
struct pending_call {
    bool execs;
    bool exits;
    struct process *child;
    uint32_t output_count;
    struct range outputs[MAX_OUTPUTS];
};

struct process {
    bool in_use;
    // 0 while it is only reserved for a fork.
    pid_t pid;
    int pidfd;
    struct slot *slot;
    // Its call has been answered ASLEEP or RUNNING, and a FINISHED message is owed.
    bool detached;
    struct pending_call pending;
    // Known once it has ended, unless its parent reaped it first; otherwise -1.
    int wait_status;
};

struct process *process_find(pid_t pid);
struct process *process_at(uint32_t index);

// One past the highest index that has ever been in use.
uint32_t process_count(void);

// NULL when the table is full.
struct process *process_reserve(void);
void process_adopt(struct process *process, pid_t pid);
void process_release(struct process *process);

// Copy to and from the process's private memory. False when it has none left there.
bool process_write(const struct process *process, const struct call *call, struct reader input);
bool process_read(const struct process *process, uint32_t offset, void *bytes, size_t size);
