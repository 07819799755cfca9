// Which of the host's user and group ids a container gets.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

enum id_source {
    IDS_OF_ROOT,     // we are root, and take ranges that no account uses
    IDS_SUBORDINATE, // ranges that /etc/subuid and /etc/subgid grant to our user
    IDS_SINGLE,      // only our own, which a container sees as SINGLE_ID
};

enum {
    SINGLE_ID = 1000
};

struct id_range {
    uid_t first;  // as the launcher's user namespace sees it, for users and groups alike
    int claim_fd; // keeps other containers off the range; -1 when it is shared
};

// Finds the best source. This may move the launcher into a user namespace of its own.
void ids_prepare(void);
enum id_source ids_source(void);

bool ids_claim(struct id_range *range);
void ids_release(struct id_range *range);

// Between these two, a new user namespace belongs to the range's first user.
bool ids_act_as_owner(const struct id_range *range);
void ids_act_as_launcher(void);

bool ids_write_maps(const struct id_range *range, pid_t child);
void ids_list_unenforced(const struct id_range *range, char *lines, size_t size);
