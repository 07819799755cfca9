// What a fork of the helper gives up before it runs anything for a client.
#pragma once

#include "buffer.h"

#include <stdbool.h>
#include <sys/types.h>

#define MAX_GROUPS 256

struct identity {
    uid_t uid;
    gid_t gid;
    uint32_t group_count;
    gid_t groups[MAX_GROUPS];
    // Other processes of its user can signal it, but not trace it or read its memory.
    bool is_protected;
};

void identity_take(struct reader *request, struct identity *identity);

// These return -1 with errno on failure. They make plain system calls, so are safe after vfork.

// Takes on a guest's limits, ids and capabilities.
int identity_assume(const struct identity *identity);

// Keeps its ids, and of its capabilities only those that the sandbox's root has.
// With `keeps_ptrace`, CAP_SYS_PTRACE stays permitted, but has no effect until it is turned on.
int identity_step_down(bool keeps_ptrace);
int identity_use_ptrace(bool is_on);

int offer_to_oom_killer(pid_t pid);
