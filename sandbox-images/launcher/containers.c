// A container ends in one way only: its first process dies, by itself or because we kill it, and
// the kernel takes the rest of its PID namespace down before it tells us.
//
// The first process cannot die while it waits for a kernel lock that a guest holds, as a blocked
// sendfile holds its pipe's. So if it is slow to go, the guests are killed one by one.
#include "containers.h"

#include "cgroups.h"
#include "events.h"
#include "layer_cache.h"
#include "pipes.h"
#include "relay.h"
#include "spawn.h"
#include "support.h"
#include "wire.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

// After <sys/wait.h>, for the C libraries that lack P_PIDFD.
#include <linux/wait.h>

enum {
    KILL_GRACE_MS = 200,
    REMOVAL_RETRY_MS = 2,
    REMOVAL_TIMEOUT_MS = 5000,
    CLOSE_TIMEOUT_MS = 5000,
};

static struct container *containers[MAX_CHANNELS];
static unsigned dying_count;
static unsigned busy_cgroup_count;
static int helper_fd;

void containers_open(int loaded_helper_fd) {
    helper_fd = loaded_helper_fd;
}

// The first reason is the one that counts.
static void note_failure(struct container *container, const char *reason) {
    if (container->failure[0] == '\0') {
        format_text(container->failure, sizeof container->failure, "%s", reason);
    }
}

static void kill_container(struct container *container) {
    container->is_being_killed = true;
    if (container->fds[WATCH_PROCESS] >= 0) {
        syscall(SYS_pidfd_send_signal, container->fds[WATCH_PROCESS], SIGKILL, NULL, 0);
        dying_count += container->kill_deadline_ms == 0;
        container->kill_deadline_ms = monotonic_ms() + KILL_GRACE_MS;
    }
}

static void forget(struct container *container) {
    ids_release(&container->ids);
    wire_send_text(FRAME_ENDED, container->channel, container->failure);
    containers[container->channel] = NULL;
    free(container);
}

// For a container that has no process.
static void clean_up(struct container *container) {
    dying_count -= container->kill_deadline_ms != 0;
    container->kill_deadline_ms = 0;

    relay_close(container);
    events_close(container, WATCH_GATE);
    events_close(container, WATCH_PROCESS);

    if (cgroups_remove(container->channel)) {
        forget(container);
    } else {
        container->removal_deadline_ms = monotonic_ms() + REMOVAL_TIMEOUT_MS;
        busy_cgroup_count++;
    }
}

static void kill_remaining_guests(void) {
    for (unsigned channel = 0; dying_count > 0 && channel < MAX_CHANNELS; channel++) {
        struct container *container = containers[channel];
        if (container != NULL && container->kill_deadline_ms != 0 &&
            monotonic_ms() >= container->kill_deadline_ms) {
            cgroups_kill(channel);
            container->kill_deadline_ms = monotonic_ms() + KILL_GRACE_MS;
        }
    }
}

int containers_retry_removals(void) {
    kill_remaining_guests();

    for (unsigned channel = 0; busy_cgroup_count > 0 && channel < MAX_CHANNELS; channel++) {
        struct container *container = containers[channel];
        if (container != NULL && container->removal_deadline_ms != 0 &&
            (cgroups_remove(channel) || monotonic_ms() >= container->removal_deadline_ms)) {
            busy_cgroup_count--;
            forget(container);
        }
    }
    if (busy_cgroup_count > 0) {
        return REMOVAL_RETRY_MS;
    }
    return dying_count > 0 ? KILL_GRACE_MS : -1;
}

static struct container *add_container(unsigned channel) {
    struct container *container = calloc(1, sizeof *container);
    if (container == NULL) {
        die("allocate memory");
    }

    container->channel = channel;
    container->ids.claim_fd = -1;
    for (int watch = 0; watch < WATCH_COUNT; watch++) {
        container->fds[watch] = -1;
    }
    containers[channel] = container;
    return container;
}

static bool is_image_missing(const char *folder) {
    struct stat status;
    if (folder[0] == '\0') {
        return false;
    }
    return stat(folder, &status) == 0 ? !S_ISDIR(status.st_mode) : errno == ENOENT;
}

static void start(const struct frame_header *header, const char *payload) {
    struct start request;
    char folder[PATH_MAX] = "";
    size_t link_bytes = header->type == FRAME_START_LINKED ? LINK_PATH_BYTES : 0;
    size_t folder_at = link_bytes + sizeof request;
    if (containers[header->channel] != NULL || header->length < folder_at ||
        header->length - folder_at >= sizeof folder) {
        wire_reject("a bad request to start");
        return;
    }
    memcpy(&request, payload + link_bytes, sizeof request);
    memcpy(folder, payload + folder_at, header->length - folder_at);

    if (is_image_missing(folder)) {
        wire_send_text(FRAME_NO_IMAGE, header->channel, "");
        return;
    }

    struct container *container = add_container(header->channel);
    container->is_direct = header->type == FRAME_START_DIRECT;
    memcpy(container->link_path, payload, link_bytes);
    if (spawn(container, &request, folder, helper_fd)) {
        events_watch(container, WATCH_GATE, EPOLLIN);
    } else {
        note_failure(container, last_failure());
        kill_container(container);
    }

    if (container->fds[WATCH_PROCESS] >= 0) {
        events_watch(container, WATCH_PROCESS, EPOLLIN);
    } else {
        clean_up(container);
    }
}

static void announce_start(struct container *container) {
    char unenforced[2048] = "";
    ids_list_unenforced(&container->ids, unenforced, sizeof unenforced);
    cgroups_list_unenforced(unenforced, sizeof unenforced);
    if (prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0) == 1) {
        append_line(
            unenforced, sizeof unenforced,
            "setuid Set-user-ID bits have no effect: start the server without no_new_privs.");
    }

    wire_send_text(FRAME_STARTED, container->channel, unenforced);
    relay_begin(container);
}

static void read_gate(struct container *container) {
    if (container->fds[WATCH_GATE] < 0) {
        return;
    }

    char reason[sizeof container->failure] = "";
    ssize_t count = recv(container->fds[WATCH_GATE], reason, sizeof reason - 1, MSG_DONTWAIT);
    if (count < 0 && errno == EAGAIN) {
        return;
    }
    events_close(container, WATCH_GATE);

    if (count > 0) {
        note_failure(container, reason);
        kill_container(container);
    } else if (!container->is_being_killed) {
        announce_start(container);
    }
}

static void note_exit(struct container *container, const siginfo_t *death) {
    char reason[128] = "";
    if (death->si_code != CLD_EXITED) {
        bool is_memory = death->si_status == SIGKILL && cgroups_saw_oom_kill(container->channel);
        format_text(reason, sizeof reason, "The helper was killed by signal %d%s.",
                    death->si_status, is_memory ? " after the sandbox ran out of memory" : "");
    } else if (death->si_status != 0) {
        format_text(reason, sizeof reason, "The helper exited with status %d.", death->si_status);
    }
    note_failure(container, reason);
}

static void reap(struct container *container) {
    siginfo_t death = {0};
    if (waitid(P_PIDFD, container->fds[WATCH_PROCESS], &death, WEXITED | WNOHANG) < 0 ||
        death.si_pid == 0) {
        return;
    }

    read_gate(container);
    if (!container->is_being_killed) {
        relay_remainder(container);
        note_exit(container, &death);
    }
    clean_up(container);
}

void containers_handle_event(enum watch watch, unsigned channel, uint32_t events) {
    struct container *container = containers[channel];
    if (container == NULL || container->watched_events[watch] == 0) {
        return;
    }

    if (watch == WATCH_STREAM) {
        relay_stream_ready(container, events);
    } else if (watch == WATCH_DIAGNOSTICS) {
        relay_diagnostics_ready(container);
    } else if (watch == WATCH_GATE) {
        read_gate(container);
    } else {
        reap(container);
    }
}

void containers_handle_frame(const struct frame_header *header, const char *payload) {
    if (header->type == FRAME_START || header->type == FRAME_START_DIRECT ||
        header->type == FRAME_START_LINKED) {
        start(header, payload);
        return;
    }
    if (header->type == FRAME_PIPES) {
        pipes_withdraw(header->channel);
        return;
    }

    uint32_t layer;
    if (header->type == FRAME_REMOVE_LAYER && header->length == sizeof layer) {
        memcpy(&layer, payload, sizeof layer);
        layer_cache_remove(layer);
        return;
    }

    // It may have ended while this frame was on its way.
    struct container *container = containers[header->channel];
    if (container == NULL || container->fds[WATCH_PROCESS] < 0) {
        return;
    }

    uint32_t credit;
    if (header->type == FRAME_DATA) {
        relay_input(container, payload, header->length);
    } else if (header->type == FRAME_CREDIT && header->length == sizeof credit) {
        memcpy(&credit, payload, sizeof credit);
        relay_credit(container, credit);
    } else if (header->type == FRAME_END_INPUT) {
        relay_end_input(container);
    } else if (header->type == FRAME_DESTROY) {
        kill_container(container);
    } else {
        wire_reject("an unknown frame");
    }
}

void containers_close(void) {
    for (unsigned channel = 0; channel < MAX_CHANNELS; channel++) {
        if (containers[channel] != NULL) {
            kill_container(containers[channel]);
            cgroups_kill(channel);
        }
    }

    int64_t deadline = monotonic_ms() + CLOSE_TIMEOUT_MS;
    for (unsigned channel = 0; channel < MAX_CHANNELS; channel++) {
        struct container *container = containers[channel];
        if (container != NULL && container->fds[WATCH_PROCESS] >= 0) {
            int64_t remaining_ms = deadline - monotonic_ms();
            struct pollfd process = {.fd = container->fds[WATCH_PROCESS], .events = POLLIN};
            poll(&process, 1, remaining_ms > 0 ? remaining_ms : 0);
            reap(container);
        }
    }
}
