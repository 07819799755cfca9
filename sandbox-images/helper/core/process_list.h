// Finding a job's processes in /proc. Its keeper adopts their orphans, so they are exactly the
// keeper's descendants, whatever sessions they start.
#pragma once

#include "buffer.h"
#include "proc_stat.h"

struct listed_process {
    struct proc_stat stat;
    // The child of the helper that it descends from, or is. Those with one root are a family, and a
    // job is the family of its keeper.
    pid_t root;
    // Its own CPU time, on all of its threads. A list of all processes leaves this out.
    int64_t cpu_ns;
    bool is_chosen;
    // It is known not to be a victim of the OOM killer.
    bool is_ruled_out;
};

// In the order of their pids, zombies included.
struct process_list {
    struct buffer memory;
    struct listed_process *members;
    size_t count;
};

#define SCOPED_PROCESS_LIST __attribute__((cleanup(process_list_free))) struct process_list

typedef bool process_test(const struct proc_stat *stat, const void *context);

// Every process but the helper.
struct process_list process_list_all(void);

// The processes that pass the test, and their descendants.
struct process_list process_list_where(process_test *is_root, const void *context);

struct process_list process_list_below(pid_t keeper);

// The same, from a list of all processes.
struct process_list process_list_part_below(const struct process_list *all, pid_t keeper);

void process_list_free(struct process_list *list);

struct listed_process *process_list_find(const struct process_list *list, pid_t pid);
const struct listed_process *process_list_end(const struct process_list *list);

// Their own CPU time, and that of the children that they have waited for.
int64_t process_list_cpu_ns(const struct process_list *list);

void process_list_signal(const struct process_list *list, int signal);
