// Making items (transfer.h), in folders where no guest can interfere.
#pragma once

#include "../core/buffer.h"

#include <stddef.h>
#include <sys/types.h>
#include <time.h>

// Where the items go whose paths start with the names in `prefix`, which may be empty.
struct destination {
    const char *prefix;
    int folder;
};

struct unpacking {
    // Of the folders that are made along the way.
    uid_t uid;
    gid_t gid;
    const struct destination *destinations;
    size_t destination_count;
    // All of them, or NULL if they come on standard input.
    const struct reader *items;
};

// These return -1 with errno on failure.

// Opens the folder that holds the last component, and moves `path` on to that component. The server
// has seen to it that no component is "..".
int open_parent(const struct unpacking *unpacking, int start, const char **path);

// Up to the END item. `place`, of PATH_MAX bytes, is left at the one that failed.
int make_items(const struct unpacking *unpacking, char *place);

// Gives an open file or folder its owner, its mode and its times.
int describe_open(int fd, uid_t uid, gid_t gid, mode_t mode, struct timespec time);
