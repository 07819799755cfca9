// Finding a job's processes in /proc. Its keeper adopts their orphans, so they are exactly the
// keeper's descendants, whatever sessions they start.
#pragma once

#include "buffer.h"
#include "vitals.h"

struct member {
    struct vitals vitals;
    // Its own CPU time, on all of its threads.
    int64_t cpu_ns;
    bool is_chosen;
};

// In the order of their pids, zombies included.
struct census {
    struct buffer memory;
    struct member *members;
    size_t count;
};

#define SCOPED_CENSUS __attribute__((cleanup(census_free))) struct census

typedef bool census_test(const struct vitals *vitals, const void *context);

// The processes that pass the test, and their descendants.
struct census census_where(census_test *is_root, const void *context);

struct census census_below(pid_t keeper);
void census_free(struct census *census);

const struct member *census_find(const struct census *census, pid_t pid);

// Their own CPU time, and that of the children that they have waited for.
int64_t census_cpu_ns(const struct census *census);

void census_signal(const struct census *census, int signal);
