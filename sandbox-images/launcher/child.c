// The process begins in new user, PID and mount namespaces, with every capability in them. It makes
// the other namespaces itself: so they are charged to its cgroup, and the launcher does not wait.
#include "child.h"

#include "filter.h"
#include "handover.h"
#include "ids.h"
#include "loopback.h"
#include "policy.h"
#include "support.h"

#include <grp.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

// Every change of ids undoes this. Should the launcher die while it is undone, the `gate` socket or
// the helper's input is at its end instead.
static void die_with_launcher(void) {
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) < 0) {
        die("tie the container to the launcher");
    }
}

static void close_between(int below, unsigned above) {
    unsigned first = below + 1;
    if (first < above && syscall(SYS_close_range, first, above - 1, 0) < 0) {
        die("close the launcher's descriptors");
    }
}

// At once, since copies of the launcher's descriptors would keep its locks and sockets alive.
static void keep_own_descriptors(const struct child_plan *plan) {
    if (dup2(plan->input_fd, STDIN_FILENO) < 0 || dup2(plan->output_fd, STDOUT_FILENO) < 0 ||
        dup2(plan->diagnostics_fd, STDERR_FILENO) < 0) {
        die("connect the helper's streams");
    }

    // All of them close on exec.
    const int *memory = plan->cgroups.memory.fds;
    const int kept[] = {plan->gate_fd,         plan->helper_fd,      plan->image.tree_fd,
                        memory[MEMORY_EVENTS], memory[MEMORY_USAGE], memory[MEMORY_LIMIT]};
    int last = STDERR_FILENO;
    for (size_t round = 0; round <= COUNT_OF(kept); round++) {
        unsigned next = ~0U;
        for (size_t index = 0; index < COUNT_OF(kept); index++) {
            if (kept[index] > last && (unsigned)kept[index] < next) {
                next = kept[index];
            }
        }

        close_between(last, next);
        if (next == ~0U) {
            return;
        }
        last = next;
    }
}

static void make_other_namespaces(void) {
    if (unshare(CLONE_NEWNET | CLONE_NEWIPC | CLONE_NEWUTS | CLONE_NEWCGROUP) < 0) {
        set_failure_step("namespace");
        die("make the namespaces");
    }

    static const char no_domain[] = "(none)";
    if (sethostname(POLICY_HOSTNAME, strlen(POLICY_HOSTNAME)) < 0 ||
        setdomainname(no_domain, strlen(no_domain)) < 0) {
        die("set the host name");
    }
}

static void wait_for_id_maps(int gate_fd) {
    char byte;
    if (read(gate_fd, &byte, 1) != 1) {
        _exit(1);
    }
}

static void become_root(void) {
    if (setgroups(0, NULL) < 0 || setresgid(0, 0, 0) < 0 || setresuid(0, 0, 0) < 0) {
        die("become the container's root");
    }
}

void child_run(const struct child_plan *plan) {
    report_death_to(plan->gate_fd);
    die_with_launcher();
    cgroups_enter(&plan->cgroups);
    keep_own_descriptors(plan);
    setsid();

    wait_for_id_maps(plan->gate_fd);
    mounts_attach_image(&plan->image);
    if (ids_source() != IDS_SINGLE) {
        become_root();
        die_with_launcher();
    }

    // Only now, so that /proc/net and /dev/mqueue belong to the container's root.
    make_other_namespaces();
    loopback_raise();
    loopback_add_addresses();
    int views_fd = mounts_build(&plan->image, &plan->limits);

    if (!cgroups_control(CONTROLLER_PIDS)) {
        set_resource_limit(RLIMIT_NPROC, plan->limits.tasks);
    }
    // The kernel ignores this one. The helper holds the container to it, by measuring.
    if (!cgroups_control(CONTROLLER_MEMORY)) {
        set_resource_limit(RLIMIT_RSS, plan->limits.memory_bytes);
    }
    filter_install();
    limit_capabilities(ids_source() == IDS_SINGLE);
    exec_helper(plan->helper_fd, plan->cgroups.memory, views_fd);
}
