// What /proc says about a process.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

struct proc_stat {
    pid_t pid;
    // As in ps, or 'X' when there is no such process.
    char state;
    pid_t parent;
    pid_t session;
    // The foreground process group of its terminal, or -1.
    pid_t foreground;
    uint32_t threads;
    bool has_execed;
    // Its program is in memory, which an exec achieves last.
    bool is_loaded;
    // It has had SIGKILL, whether or not it has finished dying.
    bool is_killed;
    // Its own, and those of the children that it has waited for.
    int64_t page_faults;
    int64_t children_faults;
    uint64_t rss_kb;
    // The CPU time of the children that it has waited for.
    int64_t children_ns;
    // Since the machine started, rounded down to a tick.
    int64_t born_ns;
    int wait_status;
};

struct proc_stat proc_stat_of(pid_t pid);

// On a CPU, waiting for one, or in a wait that no signal interrupts.
bool is_running(struct proc_stat stat);

// No thread of it is left. It may not have been reaped.
bool has_exited(struct proc_stat stat);

// Its own CPU time, on all of its threads.
int64_t cpu_ns_of(pid_t pid);

// How long it has been ready to run and has had to wait for a CPU.
int64_t queued_ns_of(pid_t pid);
