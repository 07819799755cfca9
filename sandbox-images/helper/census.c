#include "census.h"

#include "support.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#define MAX_PROCESSES 65536

static int compare_pid(const void *pid, const void *member) {
    return *(const pid_t *)pid - ((const struct member *)member)->vitals.pid;
}

struct member *census_find(const struct census *census, pid_t pid) {
    return census->count == 0
               ? NULL
               : bsearch(&pid, census->members, census->count, sizeof(struct member), compare_pid);
}

const struct member *census_end(const struct census *census) {
    return census->count == 0 ? census->members : census->members + census->count;
}

// The steps are counted, since pids that were used again during a census could make a circle.
static pid_t find_root(const struct census *census, const struct member *member) {
    for (size_t steps = 0; !member->root && steps < census->count; steps++) {
        const struct member *parent = census_find(census, member->vitals.parent);
        if (!parent) {
            break;
        }
        member = parent;
    }
    return member->root ? member->root : member->vitals.pid;
}

// /proc lists processes in the order of their pids.
struct census census_of_all(void) {
    struct census census = {0};
    SCOPED_BUFFER names = {0};
    SCOPED_FD proc = open("/proc", O_RDONLY | O_DIRECTORY);

    long left = put_names(&names, proc, MAX_PROCESSES);
    for (const char *name = (const char *)names.bytes; left > 0; left--, name += strlen(name) + 1) {
        pid_t pid = atoi(name);
        if (pid > 1) {
            struct member member = {.vitals = vitals_of(pid)};
            put_raw(&census.memory, &member, sizeof member);
            census.count++;
        }
    }
    census.members = (struct member *)census.memory.bytes;
    for (size_t index = 0; index < census.count; index++) {
        census.members[index].root = find_root(&census, &census.members[index]);
    }
    return census;
}

static struct census narrow(struct census census, census_test *is_root, const void *context) {
    struct member *members = census.members;

    // A parent nearly always comes before its child, so the second pass finds nothing new.
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (size_t index = 0; index < census.count; index++) {
            struct member *member = &members[index];
            const struct member *parent = census_find(&census, member->vitals.parent);
            if (!member->is_chosen &&
                ((parent && parent->is_chosen) || is_root(&member->vitals, context))) {
                member->is_chosen = has_grown = true;
            }
        }
    }

    // Own times are read last, so that a child that is waited for meanwhile is not counted twice.
    size_t kept = 0;
    for (size_t index = 0; index < census.count; index++) {
        if (members[index].is_chosen) {
            members[index].cpu_ns = cpu_ns_of(members[index].vitals.pid);
            members[kept++] = members[index];
        }
    }
    census.count = kept;
    return census;
}

struct census census_where(census_test *is_root, const void *context) {
    return narrow(census_of_all(), is_root, context);
}

static bool is_child_of(const struct vitals *vitals, const void *parent) {
    return vitals->parent == *(const pid_t *)parent;
}

struct census census_below(pid_t keeper) {
    return census_where(is_child_of, &keeper);
}

struct census census_part_below(const struct census *everyone, pid_t keeper) {
    struct census family = {0};
    for (const struct member *member = everyone->members; member < census_end(everyone); member++) {
        if (member->root == keeper) {
            put_raw(&family.memory, member, sizeof *member);
            family.count++;
        }
    }
    family.members = (struct member *)family.memory.bytes;
    return narrow(family, is_child_of, &keeper);
}

void census_free(struct census *census) {
    buffer_free(&census->memory);
    *census = (struct census){0};
}

int64_t census_cpu_ns(const struct census *census) {
    int64_t total = 0;
    for (size_t index = 0; index < census->count; index++) {
        total += census->members[index].cpu_ns + census->members[index].vitals.children_ns;
    }
    return total;
}

void census_signal(const struct census *census, int signal) {
    for (size_t index = 0; index < census->count; index++) {
        kill(census->members[index].vitals.pid, signal);
    }
}
