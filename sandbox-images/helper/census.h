// Finding a job's processes in /proc. Its keeper adopts their orphans, so they are exactly the
// keeper's descendants, whatever sessions they start.
#pragma once

#include "buffer.h"
#include "vitals.h"

struct member {
    struct vitals vitals;
    // The child of the helper that it descends from, or is. Those with one root are a family, and a
    // job is the family of its keeper.
    pid_t root;
    // Its own CPU time, on all of its threads. A census of all leaves this out.
    int64_t cpu_ns;
    bool is_chosen;
    // It is known not to be a victim of the OOM killer.
    bool is_ruled_out;
};

// In the order of their pids, zombies included.
struct census {
    struct buffer memory;
    struct member *members;
    size_t count;
};

#define SCOPED_CENSUS __attribute__((cleanup(census_free))) struct census

typedef bool census_test(const struct vitals *vitals, const void *context);

// Every process but the helper.
struct census census_of_all(void);

// The processes that pass the test, and their descendants.
struct census census_where(census_test *is_root, const void *context);

struct census census_below(pid_t keeper);

// The same, from a census of all.
struct census census_part_below(const struct census *everyone, pid_t keeper);

void census_free(struct census *census);

struct member *census_find(const struct census *census, pid_t pid);
const struct member *census_end(const struct census *census);

// Their own CPU time, and that of the children that they have waited for.
int64_t census_cpu_ns(const struct census *census);

void census_signal(const struct census *census, int signal);
