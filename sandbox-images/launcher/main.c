// The launcher makes native containers, and carries their bytes.
//
//   server ══ one stream of frames ══ launcher ─┬─ socket ── helper (PID 1 of a container)
//                 (protocol.h)                  └─ socket ── helper ...
//
// It is one thread around epoll. For each container it makes cgroups, claims a range of ids and
// clones a child (spawn.c). The child builds its own surroundings, gives up what it needed for
// that, and becomes the helper (child.c). The launcher hands the helper's stream to a server that
// can take it (pipes.c) or to its socket, or else relays its bytes without looking at them
// (relay.c). It removes what is left when the helper dies (containers.c).
//
// When the server's stream ends, its heartbeats stop, or a signal asks it to, the launcher destroys
// every container and exits. If it is killed outright, the kernel kills the containers, and the
// next launcher in the same cgroup removes their cgroups.
//
//   launcher serve HELPER LAYERS [PATH...]
//                           all of the above, with the PATHs added to the image `host`, and the
//                           layers of tenants' images kept in the folder LAYERS
//   launcher owns-cgroup    exit with 0 if `serve` could use the cgroup that it is in (ownership.c)
//   launcher sweep          only remove what dead launchers left
//   launcher guard SOCKET LABEL
//                           remove Docker's containers when the server has gone (guard.c)
//   launcher enter HELPER   as PID 1 of a Docker container: even out what differs from a native
//                           one, and become the helper
//   launcher enter-measured HELPER
//                           the same, in a container that has no memory cgroup of its own
//   launcher layered ACCESS BYTES INODES PROFILE enter...
//                           the same, on a root that it first puts together (docker_root.h)
#include "cgroup_mounts.h"
#include "cgroups.h"
#include "containers.h"
#include "docker_root.h"
#include "events.h"
#include "filter.h"
#include "guard.h"
#include "handover.h"
#include "host_image.h"
#include "layer_cache.h"
#include "loopback.h"
#include "mounts.h"
#include "ownership.h"
#include "policy.h"
#include "support.h"
#include "wire.h"

#include <fcntl.h>
#include <grp.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static void handle_event(unsigned source, unsigned channel, uint32_t events) {
    if (source == SOURCE_SERVER) {
        wire_receive(containers_handle_frame);
    } else if (source == SOURCE_SIGNAL) {
        wire_close();
    } else {
        containers_handle_event(source, channel, events);
    }
}

// A container can only lower its limits, so they must be high enough here.
static void raise_limit(int resource, rlim_t wanted) {
    struct rlimit limit;
    getrlimit(resource, &limit);
    set_resource_limit(resource, limit.rlim_max > wanted ? limit.rlim_max : wanted);
}

// A call passes through several of our processes, each of which works for microseconds. With the
// shortest time slice, which they inherit, Linux 6.12 and later runs each as soon as it is woken,
// and not when another task's slice ends. Their share of the CPU stays the same.
static void prefer_short_slices(void) {
    struct {
        uint32_t size, policy;
        uint64_t flags;
        int32_t nice;
        uint32_t priority;
        uint64_t runtime_ns, deadline_ns, period_ns;
    } attributes;

    if (syscall(SYS_sched_getattr, 0, &attributes, sizeof attributes, 0) == 0) {
        attributes.runtime_ns = 100 * 1000;
        syscall(SYS_sched_setattr, 0, &attributes, 0);
    }
}

// The helper writes each call into the memory of the process that makes it, which Yama counts as
// tracing. Its strictest setting allows that to nobody, root included.
static void check_ptrace_scope(void) {
    char scope[8];
    if (read_text(AT_FDCWD, "/proc/sys/kernel/yama/ptrace_scope", scope, sizeof scope) &&
        scope[0] == '3') {
        fputs("The host has kernel.yama.ptrace_scope=3, which forbids the ptrace access that every "
              "sandbox needs. Set it to 2 or less in /etc/sysctl.d and reboot, or use another "
              "host.\n",
              stderr);
        _exit(1);
    }
}

static void greet(void) {
    uint32_t version = PROTOCOL_VERSION;
    wire_send(FRAME_HELLO, 0, &version, sizeof version);
}

static int serve(const char *helper_path, const char *layers_path, char *const *added_paths) {
    check_ptrace_scope();
    umask(022);
    raise_limit(RLIMIT_NOFILE, MAX_CHANNELS * (WATCH_COUNT + 1));
    raise_limit(RLIMIT_MEMLOCK, POLICY_MAX_LOCKED_BYTES);
    filter_build();
    containers_open(helper_load(helper_path));
    ids_prepare();
    events_open();
    cgroups_open();
    cgroup_mounts_prepare();
    host_image_prepare(added_paths);
    layer_cache_prepare(layers_path);
    greet();

    while (wire_is_open()) {
        events_dispatch(wire_check_silence(containers_retry_removals()), handle_event);
    }

    containers_close();
    cgroups_close();
    layer_cache_close();
    return wire_was_rejected() ? 1 : 0;
}

// Makes the server's socket the helper's stream if it can, and says on the old stream whether it
// has.
static void try_link(const char *path) {
    CLOSED_AT_SCOPE_END int link = connect_to(path);
    bool is_linked = link >= 0;

    if (write(STDOUT_FILENO, is_linked ? "L" : "-", 1) < 0 ||
        (is_linked && (dup2(link, STDIN_FILENO) < 0 || dup2(link, STDOUT_FILENO) < 0))) {
        die("connect the helper's streams");
    }
}

static _Noreturn void enter(const char *helper_path, const char *link_path, bool is_measured,
                            char *const *layering) {
    if (link_path != NULL) {
        try_link(link_path);
    }
    check_ptrace_scope();
    if (setgroups(0, NULL) < 0) {
        die("drop the supplementary groups");
    }
    mounts_finish_scratch();
    raise_helper_priority(0);
    loopback_add_addresses();

    int helper_fd = open(helper_path, O_RDONLY | O_CLOEXEC);
    if (helper_fd < 0) {
        die("open %s", helper_path);
    }

    int views_fd = layering == NULL ? -1 : docker_root_build(layering);
    // Docker grants a few more for the steps above alone.
    limit_capabilities(false);

    // The cgroup that such a container sees is the daemon's, whose limit and OOM kills are not
    // ours.
    struct memory_files none = {.fds = {-1, -1, -1}};
    exec_helper(helper_fd, is_measured ? none : cgroups_open_own_memory(), views_fd);
}

int main(int count, char **arguments) {
    reset_signal_actions();
    prefer_short_slices();

    if (count >= 4 && strcmp(arguments[1], "serve") == 0) {
        use_failure_codes();
        return serve(arguments[2], arguments[3], arguments + 4);
    }
    char *const *layering = NULL;
    if (count > 2 + DOCKER_ROOT_ARGUMENTS && strcmp(arguments[1], "layered") == 0) {
        layering = arguments + 2;
        arguments += 1 + DOCKER_ROOT_ARGUMENTS;
        count -= 1 + DOCKER_ROOT_ARGUMENTS;
    }
    if ((count == 3 || count == 4) && strcmp(arguments[1], "enter") == 0) {
        enter(arguments[2], arguments[3], false, layering);
    }
    if ((count == 3 || count == 4) && strcmp(arguments[1], "enter-measured") == 0) {
        enter(arguments[2], arguments[3], true, layering);
    }
    if (count == 4 && strcmp(arguments[1], "guard") == 0) {
        return guard(arguments[2], arguments[3]);
    }
    if (count == 2 && strcmp(arguments[1], "sweep") == 0) {
        cgroups_sweep();
        return 0;
    }

    if (count == 2 && strcmp(arguments[1], "owns-cgroup") == 0) {
        return owns_every_cgroup() ? 0 : 1;
    }

    fputs("usage: launcher serve HELPER LAYERS [PATH...] | enter[-measured] HELPER [LINK] | "
          "guard SOCKET LABEL | sweep | owns-cgroup\n",
          stderr);
    return 2;
}
