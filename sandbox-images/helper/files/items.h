// Making items (transfer.h), in folders where no guest can interfere.
#pragma once

#include "transfer.h"

#include <limits.h>
#include <stddef.h>
#include <sys/stat.h>
#include <time.h>

// Where the items go whose paths start with the names in `prefix`, which may be empty.
struct destination {
    const char *prefix;
    int folder;
    // Where a hard link's target is looked for if `folder` does not have it, or 0 for nowhere.
    int existing;
};

struct item {
    struct item_header header;
    // PATH_MAX bytes of the caller's.
    char *path;
    char target[PATH_MAX];
    // Valid until the next item is taken.
    struct reader attributes;
};

struct unpacking {
    // Of the folders that are made along the way.
    uid_t uid;
    gid_t gid;
    const struct destination *destinations;
    size_t destination_count;
    // All of them, or NULL if they come on standard input.
    const struct reader *items;
    // A file takes the place of a folder, and the reverse, since those that are there are the
    // image's.
    bool replaces_any;
};

// What tmpfs charges for an inode. Extended attributes come out of the same allowance.
#define INODE_BYTES 1024

// Says where items are taken from: these bytes, or with NULL standard input.
void items_come_from(const struct reader *items);

// Appends the item, as take_item takes it.
void put_item(struct buffer *buffer, const struct item *item);

// /tmp is root's in most checkpoints. A sandbox with a single id has no root, so its user gets it.
void adjust_owner_of_mount(struct item *item);

// Whether a file has the item's owner, mode, modification time and attributes.
bool is_described(const struct item *item, int handle, const struct stat *status);

// The rest return -1 with errno on failure. Input that ends early is ECANCELED.

int take_input(void *bytes, size_t count);
int take_item(struct item *item);

// Opens the folder that holds the last component, and moves `path` on to that component. The server
// has seen to it that no component is "..".
int open_parent(const struct unpacking *unpacking, int start, const char **path);

// Up to the END item. `place`, of PATH_MAX bytes, is left at the one that failed.
int make_items(const struct unpacking *unpacking, char *place);

// Gives a file the item's owner, mode, times and attributes. `handle` may be O_PATH.
int describe(const struct item *item, int handle);
