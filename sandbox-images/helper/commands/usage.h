// How much memory a sandbox uses, added up from /proc and the file systems as a cgroup would count
// it. Left out are the buffers of pipes and sockets, and shared memory that no process has open or
// mapped in, other than System V's.
#pragma once

#include "../core/process_list.h"

// One process's part.
struct share {
    pid_t pid;
    pid_t root;
    // What would be freed if it ended, with its part of the pages that it shares.
    uint64_t bytes;
    // What it has mapped of files. That is not counted, since the kernel can drop it.
    uint64_t file_bytes;
};

struct usage {
    // What outlasts every process: files on the tmpfs mounts, and System V segments.
    uint64_t stored_bytes;
    // The sum of the shares.
    uint64_t process_bytes;
    struct buffer memory;
    struct share *shares;
    size_t count;
};

#define SCOPED_USAGE __attribute__((cleanup(usage_free))) struct usage

// Once, before any guest runs.
void usage_prepare(void);

uint64_t usage_stored_bytes(void);

// Quick, but a page counts once for each process that has it.
struct usage usage_upper_bound(const struct process_list *all);

// Reads every page table, and so may have to wait for a guest that is changing its own.
struct usage usage_exact(const struct process_list *all);

void usage_free(struct usage *usage);
