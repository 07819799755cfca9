#include "process_list.h"

#include "support.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#define MAX_PROCESSES 65536

static int compare_pid(const void *pid, const void *member) {
    return *(const pid_t *)pid - ((const struct listed_process *)member)->stat.pid;
}

struct listed_process *process_list_find(const struct process_list *list, pid_t pid) {
    return list->count == 0 ? NULL
                            : bsearch(&pid, list->members, list->count,
                                      sizeof(struct listed_process), compare_pid);
}

const struct listed_process *process_list_end(const struct process_list *list) {
    return list->count == 0 ? list->members : list->members + list->count;
}

// The steps are counted, since pids that were used again while the list was made could make a
// circle.
static pid_t find_root(const struct process_list *list, const struct listed_process *member) {
    for (size_t steps = 0; !member->root && steps < list->count; steps++) {
        const struct listed_process *parent = process_list_find(list, member->stat.parent);
        if (!parent) {
            break;
        }
        member = parent;
    }
    return member->root ? member->root : member->stat.pid;
}

// /proc lists processes in the order of their pids.
struct process_list process_list_all(void) {
    struct process_list list = {0};
    SCOPED_BUFFER names = {0};
    SCOPED_FD proc = open("/proc", O_RDONLY | O_DIRECTORY);

    long left = put_names(&names, proc, MAX_PROCESSES);
    for (const char *name = (const char *)names.bytes; left > 0; left--, name += strlen(name) + 1) {
        pid_t pid = atoi(name);
        if (pid > 1) {
            struct listed_process member = {.stat = proc_stat_of(pid)};
            put_raw(&list.memory, &member, sizeof member);
            list.count++;
        }
    }
    list.members = (struct listed_process *)list.memory.bytes;
    for (size_t index = 0; index < list.count; index++) {
        list.members[index].root = find_root(&list, &list.members[index]);
    }
    return list;
}

static struct process_list narrow(struct process_list list, process_test *is_root,
                                  const void *context) {
    struct listed_process *members = list.members;

    // A parent nearly always comes before its child, so the second pass finds nothing new.
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (size_t index = 0; index < list.count; index++) {
            struct listed_process *member = &members[index];
            const struct listed_process *parent = process_list_find(&list, member->stat.parent);
            if (!member->is_chosen &&
                ((parent && parent->is_chosen) || is_root(&member->stat, context))) {
                member->is_chosen = has_grown = true;
            }
        }
    }

    // Own times are read last, so that a child that is waited for meanwhile is not counted twice.
    size_t kept = 0;
    for (size_t index = 0; index < list.count; index++) {
        if (members[index].is_chosen) {
            members[index].cpu_ns = cpu_ns_of(members[index].stat.pid);
            members[kept++] = members[index];
        }
    }
    list.count = kept;
    return list;
}

struct process_list process_list_where(process_test *is_root, const void *context) {
    return narrow(process_list_all(), is_root, context);
}

static bool is_child_of(const struct proc_stat *stat, const void *parent) {
    return stat->parent == *(const pid_t *)parent;
}

struct process_list process_list_below(pid_t keeper) {
    return process_list_where(is_child_of, &keeper);
}

struct process_list process_list_part_below(const struct process_list *all, pid_t keeper) {
    struct process_list family = {0};
    for (const struct listed_process *member = all->members; member < process_list_end(all);
         member++) {
        if (member->root == keeper) {
            put_raw(&family.memory, member, sizeof *member);
            family.count++;
        }
    }
    family.members = (struct listed_process *)family.memory.bytes;
    return narrow(family, is_child_of, &keeper);
}

void process_list_free(struct process_list *list) {
    buffer_free(&list->memory);
    *list = (struct process_list){0};
}

int64_t process_list_cpu_ns(const struct process_list *list) {
    int64_t total = 0;
    for (size_t index = 0; index < list->count; index++) {
        total += list->members[index].cpu_ns + list->members[index].stat.children_ns;
    }
    return total;
}

void process_list_signal(const struct process_list *list, int signal) {
    for (size_t index = 0; index < list->count; index++) {
        kill(list->members[index].stat.pid, signal);
    }
}
