#include "victims.h"

#include "../core/oom.h"
#include "../core/support.h"

#include <signal.h>
#include <stdatomic.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define LISTING_TRIES 3
// A process is worth watching if it is running, or holds one part in so many of the memory.
#define LARGE_SHARE 16
// One that is known to have had SIGKILL goes before another of up to this many times its size.
#define KILLED_WEIGHT 4

// The start of Linux 6.15's struct pidfd_info, which the build's headers may lack.
struct exit_info {
    uint64_t mask;
    uint64_t cgroup;
    uint32_t ids[11];
    int32_t wait_status;
};

#define GET_EXIT_INFO _IOWR(0xff, 11, struct exit_info)
#define EXIT_INFO_MASK (1u << 3)

struct watched {
    pid_t pid;
    int pidfd;
    bool has_died;
};

// A process that has died since the last process list, or all those of one family that no process
// list saw.
struct suspect {
    pid_t root;
    bool is_unseen;
    uint64_t weight;
    uint64_t seen_kb;
    // What the family's reaped processes took after the last process list. Any of it may be this
    // one's.
    uint64_t unseen_kb;
};

static _Atomic uint32_t known_kills;
static struct process_list last;
static struct watched watched[MAX_WATCHED];
static size_t watched_count;

bool victims_are_unknown(void) {
    return oom_kills() != known_kills;
}

void victims_ignore(void) {
    known_kills = oom_kills();
    process_list_free(&last);
}

static uint64_t kb_of_faults(int64_t faults) {
    return faults > 0 ? (uint64_t)faults * (uint64_t)(getpagesize() / 1024) : 0;
}

// The same process in another process list, or NULL.
static const struct listed_process *counterpart(const struct process_list *list,
                                                const struct listed_process *member) {
    const struct listed_process *other = process_list_find(list, member->stat.pid);
    return other && other->stat.state != 'X' && other->stat.born_ns == member->stat.born_ns ? other
                                                                                            : NULL;
}

static uint64_t reaped_kb(const struct process_list *now, pid_t root) {
    int64_t faults = 0;
    for (const struct listed_process *member = now->members; member < process_list_end(now);
         member++) {
        faults += member->root == root ? member->stat.children_faults : 0;
    }
    for (const struct listed_process *member = last.members; member < process_list_end(&last);
         member++) {
        if (member->root == root) {
            faults -= member->stat.children_faults;
            faults -= counterpart(now, member) ? 0 : member->stat.page_faults;
        }
    }
    return kb_of_faults(faults);
}

// Of a process that has been reaped, or -1 if it was not watched or the kernel does not tell.
static int wait_status_of(pid_t pid) {
    for (size_t index = 0; index < watched_count; index++) {
        struct exit_info info = {.mask = EXIT_INFO_MASK};
        if (watched[index].pid == pid && ioctl(watched[index].pidfd, GET_EXIT_INFO, &info) == 0 &&
            info.mask & EXIT_INFO_MASK) {
            return info.wait_status;
        }
    }
    return -1;
}

static void add_suspect(struct buffer *suspects, struct suspect suspect) {
    put_raw(suspects, &suspect, sizeof suspect);
}

static void list_reaped(const struct process_list *now, struct buffer *suspects) {
    for (const struct listed_process *member = last.members; member < process_list_end(&last);
         member++) {
        const struct proc_stat *stat = &member->stat;
        if (member->is_ruled_out || stat->is_killed || has_exited(*stat) ||
            counterpart(now, member)) {
            continue;
        }
        int status = wait_status_of(stat->pid);
        if (status < 0 || status == SIGKILL) {
            add_suspect(suspects, (struct suspect){.root = member->root,
                                                   .weight = status < 0 ? 1 : KILLED_WEIGHT,
                                                   .seen_kb = stat->rss_kb,
                                                   .unseen_kb = reaped_kb(now, member->root)});
        }
    }
}

static void list_dying(const struct process_list *now, struct buffer *suspects) {
    for (const struct listed_process *member = now->members; member < process_list_end(now);
         member++) {
        const struct listed_process *before = counterpart(&last, member);
        struct proc_stat earlier = before ? before->stat : (struct proc_stat){0};
        if (member->stat.is_killed && !earlier.is_killed && !(before && before->is_ruled_out)) {
            uint64_t grown_kb = kb_of_faults(member->stat.page_faults - earlier.page_faults);
            add_suspect(suspects, (struct suspect){.root = member->root,
                                                   .weight = KILLED_WEIGHT,
                                                   .seen_kb = earlier.rss_kb + grown_kb});
        }
    }
}

// A parent that ignores SIGCHLD is not given its children's faults, but a fork costs it some too.
static bool may_have_forked(const struct process_list *now, pid_t root) {
    for (const struct listed_process *member = now->members; member < process_list_end(now);
         member++) {
        const struct listed_process *before =
            member->root == root ? counterpart(&last, member) : member;
        if (!before || before->stat.page_faults != member->stat.page_faults) {
            return true;
        }
    }
    return false;
}

static void list_unseen(const struct process_list *now, struct buffer *suspects) {
    for (const struct listed_process *member = now->members; member < process_list_end(now);
         member++) {
        pid_t root = member->root;
        const struct listed_process *before = counterpart(&last, member);
        if (root != member->stat.pid || (before && before->is_ruled_out)) {
            continue;
        }
        uint64_t unseen_kb = reaped_kb(now, root);
        if (unseen_kb > 0 || may_have_forked(now, root)) {
            add_suspect(suspects,
                        (struct suspect){
                            .root = root, .is_unseen = true, .weight = 1, .unseen_kb = unseen_kb});
        }
    }
}

static uint64_t score(const struct suspect *suspect) {
    return suspect->weight * (1 + suspect->seen_kb + suspect->unseen_kb);
}

// Returns the root of the likeliest suspect that has not been chosen yet, or 0.
static pid_t choose(struct buffer *suspects) {
    struct suspect *all = (struct suspect *)suspects->bytes;
    size_t count = suspects->size / sizeof *all;
    struct suspect *best = NULL;
    for (size_t index = 0; index < count; index++) {
        if (score(&all[index]) > (best ? score(best) : 0)) {
            best = &all[index];
        }
    }
    if (!best) {
        return 0;
    }

    // The family may have lost several that no process list saw, but they share that memory.
    for (size_t index = 0; index < count; index++) {
        if (all[index].root == best->root) {
            all[index].unseen_kb = best->is_unseen ? all[index].unseen_kb / 2 : 0;
        }
    }
    best->weight = best->is_unseen ? best->weight : 0;
    return best->root;
}

// Its page faults went to its parent after the parent was read, so the list misses them.
static bool has_one_reaped_meanwhile(const struct process_list *list) {
    for (const struct listed_process *member = list->members; member < process_list_end(list);
         member++) {
        if (member->stat.state == 'X') {
            return true;
        }
    }
    return false;
}

const struct process_list *victims_find(void (*blame)(pid_t root)) {
    struct process_list now = {0};
    uint32_t kills = oom_kills();
    for (int tries = 0; tries < LISTING_TRIES; tries++) {
        uint32_t kills_before = kills;
        process_list_free(&now);
        now = process_list_all();
        kills = oom_kills();
        if (kills == known_kills || (kills == kills_before && !has_one_reaped_meanwhile(&now))) {
            break;
        }
    }

    if (kills != known_kills) {
        SCOPED_BUFFER suspects = {0};
        list_reaped(&now, &suspects);
        list_dying(&now, &suspects);
        list_unseen(&now, &suspects);
        for (uint32_t count = known_kills; count < kills; count++) {
            blame(choose(&suspects));
        }
        known_kills = kills;
    }
    process_list_free(&last);
    last = now;
    return &last;
}

void victims_rule_out(pid_t root) {
    for (size_t index = 0; index < last.count; index++) {
        struct listed_process *member = &last.members[index];
        pid_t pid = member->stat.pid;
        // Descendants that outlive it can still become victims.
        member->is_ruled_out |= member->root == root && (pid == root || kill(pid, 0) < 0);
    }
}

static bool is_worth_watching(const struct proc_stat *stat) {
    return is_running(*stat) || stat->rss_kb * 1024 * LARGE_SHARE >= oom_limit();
}

bool victims_are_ambiguous(void) {
    pid_t first = 0;
    for (const struct listed_process *member = last.members; member < process_list_end(&last);
         member++) {
        if (oom_limit() > 0 && (member->stat.has_execed || is_worth_watching(&member->stat))) {
            if (first && member->root != first) {
                return true;
            }
            first = member->root;
        }
    }
    return false;
}

void victims_unwatch(void) {
    while (watched_count > 0) {
        close(watched[--watched_count].pidfd);
    }
}

void victims_watch(void) {
    victims_unwatch();
    if (!victims_are_ambiguous()) {
        return;
    }
    for (const struct listed_process *member = last.members;
         member < process_list_end(&last) && watched_count < MAX_WATCHED; member++) {
        pid_t pid = member->stat.pid;
        int pidfd = is_worth_watching(&member->stat) ? (int)syscall(SYS_pidfd_open, pid, 0) : -1;
        if (pidfd >= 0) {
            watched[watched_count++] = (struct watched){.pid = pid, .pidfd = pidfd};
        }
    }
}

size_t victims_list_watched(struct pollfd fds[MAX_WATCHED]) {
    for (size_t index = 0; index < watched_count; index++) {
        int fd = watched[index].has_died ? -1 : watched[index].pidfd;
        fds[index] = (struct pollfd){.fd = fd, .events = POLLIN};
    }
    return watched_count;
}

bool victims_note_deaths(const struct pollfd fds[MAX_WATCHED]) {
    bool is_suspicious = false;
    for (size_t index = 0; index < watched_count; index++) {
        if (!fds[index].revents) {
            continue;
        }
        watched[index].has_died = true;
        struct listed_process *member = process_list_find(&last, watched[index].pid);
        if (victims_are_unknown()) {
            is_suspicious = true;
        } else if (member) {
            member->is_ruled_out = true;
        }
    }
    return is_suspicious;
}
