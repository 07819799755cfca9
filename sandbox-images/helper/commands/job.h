// A job is work that runs beside the helper's requests, with streams of its own: a command, or a
// transfer of files (transfer.h).
//
//   server ◀══▶ pump (a thread) ◀──input, outputs──▶ the program and its descendants
//                  ▲                                        │ children of, and traced by
//                  └──────────────records────────────── keeper (a process)
//
// The keeper (keeper.c) starts the program, adopts its orphans, and writes records of how it went.
// When it closes those, the pump sends what is left of the outputs, and then ENDED. The keeper
// stays for as long as there are survivors. Time limits are enforced by another thread of the
// helper (watchdog.h), which no guest can stop, kill or stall.
#pragma once

#include "../core/process_list.h"
#include "../core/pump.h"
#include "../core/step_mailbox.h"

struct job {
    // 0 once it has been waited for.
    pid_t keeper;
    // The program's own process, once a process list has shown it.
    pid_t leader;
    // For a stepped command, while it has a keeper.
    struct step_mailbox *mailbox;
    int64_t wall_limit_ns;
    int64_t cpu_limit_ns;
    // Processes that outlive the program (survivors) are killed once they have this many tasks.
    uint32_t survivor_limit;

    bool was_seen;
    bool is_killed;
    int64_t next_check_ns;
    // That check may be put off until this time.
    int64_t latest_check_ns;
    int64_t idle_pause_ns;
    // The most survivors that it has had at once, and its CPU time when it first had them.
    size_t most_survivors;
    int64_t cpu_at_growth_ns;
    struct process_list last_processes;
    // The CPU time, as last seen, of processes that are no longer there.
    int64_t departed_ns;

    struct pump pump;
};

// The jobs that have ever been used, for a loop over all of them.
struct job *jobs_begin(void);
struct job *jobs_end(void);

// An entry of the table that no job is using, or NULL.
struct job *job_find_free(void);

// NULL if that process is no job's keeper.
struct job *job_of_keeper(pid_t pid);

// Waits for a child of the helper that has ended, be it a keeper or not.
void jobs_reap(pid_t pid);

// Holds the lock on the jobs until the end of the scope. It covers the table, and all of a job but
// its pump. Whoever has it waits for nothing else. Only the main thread changes a job's keeper, so
// it may read that without the lock.
#define LOCK_JOBS __attribute__((cleanup(jobs_unlock), unused)) int jobs_are_locked = jobs_lock()

int jobs_lock(void);
void jobs_unlock(const int *ignored);
