#include "spawn.h"

#include "child.h"
#include "handover.h"
#include "pipes.h"
#include "support.h"

#include <fcntl.h>
#include <linux/sched.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool connect_ends(int *launcher_end, int *child_end) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0) {
        return fail("make a socket pair");
    }

    *launcher_end = ends[0];
    *child_end = ends[1];
    return true;
}

static bool connect_stream(struct container *container, struct child_plan *plan) {
    if (container->is_direct) {
        return pipes_offer(container->channel, &plan->input_fd, &plan->output_fd);
    }
    if (container->link_path[0] != '\0') {
        if ((plan->input_fd = connect_to(container->link_path)) < 0) {
            return fail("connect to the server's socket");
        }
    } else if (!connect_ends(&container->fds[WATCH_STREAM], &plan->input_fd)) {
        return false;
    }
    plan->output_fd = fcntl(plan->input_fd, F_DUPFD_CLOEXEC, 0);
    return plan->output_fd >= 0 || fail("copy a descriptor");
}

static pid_t clone_child(struct container *container, const struct child_plan *plan) {
    int process_fd = -1;
    // The child's mounts are copied here and now, before we could begin to rebuild the image
    // `host`.
    struct clone_args arguments = {
        .flags = CLONE_NEWUSER | CLONE_NEWPID | CLONE_NEWNS | CLONE_PIDFD,
        .pidfd = (uintptr_t)&process_fd,
        .exit_signal = SIGCHLD,
    };
    if (plan->cgroups.unified_fd >= 0) {
        arguments.flags |= CLONE_INTO_CGROUP;
        arguments.cgroup = plan->cgroups.unified_fd;
    }

    pid_t child = syscall(SYS_clone3, &arguments, sizeof arguments);
    if (child == 0) {
        child_run(plan);
    }
    if (child > 0) {
        container->fds[WATCH_PROCESS] = process_fd;
    }
    return child;
}

static bool start_child(struct container *container, const struct child_plan *plan) {
    if (!ids_act_as_owner(&container->ids)) {
        return false;
    }
    pid_t child = clone_child(container, plan);
    ids_act_as_launcher();

    if (child < 0) {
        set_failure_step("user-namespace");
        return fail("make a user namespace");
    }
    if (!ids_write_maps(&container->ids, child) ||
        !image_hand_over(&plan->image, &plan->limits, &container->ids, child)) {
        return false;
    }
    if (cgroups_control(CONTROLLER_CPU)) {
        raise_helper_priority(child);
    }

    // If this fails the child has died, and has written why to `gate`.
    send(container->fds[WATCH_GATE], "", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
    return true;
}

bool spawn(struct container *container, const struct start *request, const char *image_folder,
           int helper_fd) {
    struct child_plan plan = {
        .limits = request->limits,
        .image = {.folder = image_folder,
                  .access = request->access,
                  .layer = request->layer,
                  .tree_fd = -1,
                  .layer_fd = -1},
        .helper_fd = helper_fd,
        .input_fd = -1,
        .output_fd = -1,
        .diagnostics_fd = -1,
        .gate_fd = -1,
    };

    // For the helper's thread that measures memory.
    plan.limits.tasks += !cgroups_control(CONTROLLER_MEMORY);

    bool is_spawned = cgroups_create(container->channel, &plan.limits, &plan.cgroups) &&
                      image_prepare(&plan.image) &&
                      ids_claim(&container->ids, image_id_needs(&plan.image)) &&
                      connect_ends(&container->fds[WATCH_GATE], &plan.gate_fd) &&
                      connect_stream(container, &plan) &&
                      connect_ends(&container->fds[WATCH_DIAGNOSTICS], &plan.diagnostics_fd) &&
                      start_child(container, &plan);

    cgroups_close_entry(&plan.cgroups);
    close_if_open(&plan.image.tree_fd);
    close_if_open(&plan.image.layer_fd);
    close_if_open(&plan.gate_fd);
    close_if_open(&plan.input_fd);
    close_if_open(&plan.output_fd);
    close_if_open(&plan.diagnostics_fd);
    return is_spawned;
}
