// The helper: PID 1 of a sandbox, and the server's only way into it.
//
//   server ══frames on descriptors 0 and 1══ helper ──mailbox and futex──▶ controlled processes
//                                              │
//                                              └──for each job, a pump and a keeper──▶ a command
//
// It handles one request at a time, in order, and answers each with one REPLY. No request waits for
// a guest for long: a call that sleeps is answered as asleep, and a FINISHED message follows when
// it ends. How long a client waits for that is the server's business. Jobs (job.h) run beside the
// requests, and are steered by notices, which get no reply. So are tunnels (tunnel.h).
//
// The folders depend on each other in one direction:
//
//   core/      frames, buffers, /proc, identities and the pump; depends on nothing else
//   calls/     controlled processes and their system calls; needs only core/
//   files/     scans, watches, transfers and checkpoints; needs only core/
//   net/       tunnels and listeners; needs only core/
//   trace/     what a tracer does at each stop; needs core/ and files/
//   commands/  jobs, their keepers and their limits; uses all of the above
//
// When the stream closes the helper exits, and the kernel ends every process in the sandbox.
#include "calls/guest.h"
#include "calls/output.h"
#include "calls/pending_call.h"
#include "commands/meter.h"
#include "commands/watchdog.h"
#include "core/events.h"
#include "core/oom.h"
#include "core/requests.h"
#include "core/stream.h"
#include "core/support.h"
#include "files/baseline.h"
#include "files/watch.h"
#include "net/listener.h"
#include "net/tunnel.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define POLL_MS 10
#define ODD_GID 65535

#if defined(__x86_64__)
#define ARCHITECTURE "x86_64"
#else
#define ARCHITECTURE "arm64"
#endif

static struct buffer reply;

static void handle(uint8_t type, struct reader *request) {
    static void (*const listeners[])(struct reader *) = {
        [NOTICE_START] = handle_start,     [NOTICE_FEED] = handle_feed,
        [NOTICE_CREDIT] = handle_credit,   [NOTICE_SIGNAL] = handle_signal,
        [NOTICE_RESIZE] = handle_resize,   [NOTICE_UNWATCH] = handle_unwatch,
        [NOTICE_CONNECT] = handle_connect, [NOTICE_SEND] = handle_send,
        [NOTICE_ALLOW] = handle_allow,     [NOTICE_DISCONNECT] = handle_disconnect,
        [NOTICE_CPUS] = handle_cpus,       [NOTICE_STEP] = handle_step,
        [NOTICE_ACCEPT] = handle_accept,   [NOTICE_ANSWER] = handle_answer,
    };
    static void (*const handlers[])(struct reader *, struct buffer *) = {
        [REQUEST_OWN] = handle_own,       [REQUEST_SPAWN] = handle_spawn,
        [REQUEST_RUN] = handle_run,       [REQUEST_SETTLE] = handle_settle,
        [REQUEST_SCAN] = handle_scan,     [REQUEST_PEEK] = handle_peek,
        [REQUEST_PUT] = handle_put,       [REQUEST_RESET] = handle_reset,
        [REQUEST_LISTEN] = handle_listen, [REQUEST_UNLISTEN] = handle_unlisten,
    };

    if (type < COUNT_OF(listeners) && listeners[type]) {
        listeners[type](request);
        return;
    }
    if (type >= COUNT_OF(handlers) || !handlers[type]) {
        die("an unknown request");
    }
    handlers[type](request, &reply);
    stream_send(MESSAGE_REPLY, &reply);
}

static void protect_self(void) {
    // prlimit works on a process whose ids all equal the caller's. With two gids, nobody's do.
    // It fails where only one id is mapped, and the runtime reports that.
    if (setresgid((gid_t)-1, (gid_t)-1, ODD_GID) < 0 && errno != EINVAL) {
        die("cannot set a second gid");
    }
    must(prctl(PR_SET_DUMPABLE, 0), "prctl");
}

static void prepare_inheritance(void) {
    // A pidfd for each controlled process.
    struct rlimit files;
    must(getrlimit(RLIMIT_NOFILE, &files), "getrlimit");
    files.rlim_cur = files.rlim_max;
    must(setrlimit(RLIMIT_NOFILE, &files), "setrlimit");

    if (getsid(0) != getpid()) {
        must(setsid(), "setsid");
    }
    must(chdir("/work"), "chdir /work");
    umask(022);
    clearenv();
}

static void say_hello(void) {
    put_u32(&reply, PROTOCOL_MAGIC);
    put_u32(&reply, PROTOCOL_VERSION);
    put_bytes(&reply, ARCHITECTURE, sizeof ARCHITECTURE - 1);
    put_u64(&reply, (uintptr_t)guest_record_signal);
    put_u64(&reply, (uintptr_t)guest_return_from_signal);
    stream_send(MESSAGE_HELLO, &reply);
}

static void await_event(void) {
    struct event event;
    bool polling = pending_call_needs_polling();
    if (!events_next(&event, polling ? POLL_MS : -1)) {
        event.source = SOURCE_DOORBELL;
    }

    switch (event.source) {
    case SOURCE_STREAM:
        meter_wake();
        stream_receive(handle);
        break;
    case SOURCE_CHILD:
        reap_children();
        break;
    case SOURCE_PROCESS:
        pending_call_check(process_at(event.index));
        break;
    case SOURCE_WATCH:
        watch_collect();
        break;
    case SOURCE_TUNNEL:
        tunnel_serve(event.index);
        break;
    case SOURCE_LISTENER:
        listener_serve(event.index);
        break;
    case SOURCE_DOORBELL:
        break;
    }

    if (polling || event.source == SOURCE_DOORBELL) {
        pending_call_collect();
    }
}

int main(void) {
    if (getpid() != 1) {
        die("this program only runs as PID 1 of a sandbox");
    }

    oom_files_open();
    baseline_find_views();
    protect_self();
    prepare_inheritance();
    events_create();
    channel_create();
    reap_children_with(jobs_reap);
    output_create();
    watchdog_start();
    meter_start();
    guest_prepare();
    say_hello();

    for (;;) {
        await_event();
    }
}
