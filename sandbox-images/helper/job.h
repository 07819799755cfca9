// A job is work that runs beside the helper's requests, with streams of its own: a command, or a
// transfer of files (transfer.h).
//
//   server ◀══▶ pump (a thread) ◀──input, outputs──▶ the program and its descendants
//                  ▲                                        │ children of, and traced by
//                  └──────────────records────────────── keeper (a process)
//
// The keeper (keeper.c) starts the program, adopts its orphans, and writes records of how it went.
// When it closes those, the pump sends what is left of the outputs, and then ENDED. The keeper
// stays for as long as there are survivors. Limits are enforced by the helper's main thread
// (warden.c), which is the one thing in a sandbox that no guest can stop, kill or stall.
#pragma once

#include "census.h"
#include "pump.h"

struct job {
    // 0 once it has been waited for.
    pid_t keeper;
    // The program's own process, once a census has shown it.
    pid_t leader;
    int64_t wall_limit_ns;
    int64_t cpu_limit_ns;
    // Survivors with this many tasks are killed.
    uint32_t crowd;

    bool is_doomed;
    int64_t next_look_ns;
    // How long that look may be put off.
    int64_t latest_look_ns;
    int64_t idle_pause_ns;
    // The most survivors that it has had at once, and its CPU time when it first had them.
    size_t most_survivors;
    int64_t cpu_at_growth_ns;
    struct census last_census;
    // The CPU time, as last seen, of processes that are no longer there.
    int64_t departed_ns;

    struct pump pump;
};

// The jobs that have ever been used, for a loop over all of them.
struct job *jobs_begin(void);
struct job *jobs_end(void);

// A place in the table that no job is using, or NULL.
struct job *job_find_free(void);

// For each child of the helper that has been waited for.
void job_note_reaped(pid_t pid, int status);

// The rest is in warden.c.

// Begins to hold a new job to its limits.
void job_watch(struct job *job);

// Kills every process of the job, now and until there is none.
void job_doom(struct job *job, enum stop_reason reason);

// For a job whose keeper was killed, so that its processes have fallen to the helper.
void job_kill_strays(const struct job *job);

// Looks at the jobs that are due. Returns the milliseconds until the next is, or -1.
int jobs_enforce_limits(void);

// Waits, briefly, while earlier jobs are being killed, are giving back their places among the
// sandbox's processes, or have survivors that are multiplying.
void jobs_await_calm(void);
