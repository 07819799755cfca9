#include "pause.h"

#include "../core/hash_map.h"
#include "../core/identity.h"
#include "../core/proc_stat.h"
#include "../core/support.h"
#include "folders.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <unistd.h>

#define TIMEOUT_NS NANOSECONDS_PER_SECOND
#define TRACED_STOP_NS (50 * NANOSECONDS_PER_MILLISECOND)

static enum pause_scope wanted;
static struct hash_map handled;
// The processes that were sent SIGSTOP, in the order of their pids.
static struct buffer signalled;
static bool is_settled;
static int64_t start_ns;

static int pause_thread(int folder, const char *name, int pid, char *place) {
    (void)folder, (void)place;
    pid_t tid = atoi(name);
    struct proc_stat stat = proc_stat_of(tid);
    uint64_t key = hash_word(0, (uint64_t)tid);
    if (hash_map_get(&handled, key) != NOT_FOUND) {
        is_settled &= stat.state != 'R';
        return 0;
    }
    if (strchr("ZX", stat.state) || (wanted == PAUSE_RUNNING && !is_running(stat))) {
        return 0;
    }

    if (ptrace(PTRACE_SEIZE, tid, 0, 0) == 0) {
        ptrace(PTRACE_INTERRUPT, tid, 0, 0);
    } else if (wanted == PAUSE_RUNNING) {
        return 0;
    } else if (stat.state == 't') {
        // It is at a call, and will soon run again, or else job control has stopped it for good.
        is_settled &= monotonic_ns() - start_ns > TRACED_STOP_NS;
        return 0;
    } else if (errno == EPERM && kill(pid, SIGSTOP) == 0) {
        put_u32(&signalled, (uint32_t)pid);
    }
    hash_map_add(&handled, key, 0);
    is_settled = false;
    return 0;
}

// Keepers are left alone: they are in the helper's session and group, and no guest is.
static int pause_process(int proc, const char *name, int unused, char *place) {
    (void)unused;
    pid_t pid = atoi(name);
    SCOPED_FD process = pid > 1 && getpgid(pid) != 1 ? openat(proc, name, FOLDER_FLAGS) : -1;
    if (process >= 0) {
        for_each_name(process, "task", pause_thread, pid, place);
    }
    return 0;
}

// In rounds, since a guest may fork or wake another before it has stopped.
void pause_guests(enum pause_scope scope) {
    wanted = scope;
    is_settled = scope == PAUSE_NONE;
    must(identity_use_ptrace(true), "capset");
    for (start_ns = monotonic_ns(); !is_settled && monotonic_ns() - start_ns < TIMEOUT_NS;) {
        is_settled = true;
        for_each_name(AT_FDCWD, "/proc", pause_process, -1, (char[PATH_MAX]){""});
        pause_since(start_ns);
    }
    must(identity_use_ptrace(false), "capset");
}

// Children go on before their parents, so that a shell does not find its job stopped.
void pause_end(void) {
    for (size_t left = signalled.size / sizeof(pid_t); left > 0; left--) {
        kill(((const pid_t *)signalled.bytes)[left - 1], SIGCONT);
    }
}
