// The list of everything on the writable mounts, which a checkpoint's save and restore begin with.
//
// Entries are sorted by name, with each folder before what it holds, and are cut into groups at
// points that depend on their own paths and sizes. So a change disturbs only the group that it is
// in. A group's stamp is a hash of its entries' paths, inode numbers and ctimes. The server
// remembers what each stamp stood for, and a group whose stamp it knows is neither read nor
// written.
//
// A stamp must never stay the same while content changes. So a group has none if a ctime in it is
// as recent as the listing, or if a file in it is open for writing or is not watched (writers.h).
//
// A listing of changes leaves out what is as the image has it (baseline.h), and has an entry for
// each name that has been removed.
#pragma once

#include "../core/buffer.h"
#include "../core/protocol.h"
#include "writers.h"

#include <stdbool.h>
#include <sys/stat.h>

#define NO_ENTRY UINT32_MAX

struct entry {
    uint64_t path_hash;
    uint64_t inode_key;
    uint64_t stamp;
    // NO_ENTRY for a mount, whose name is its whole path without the first slash.
    uint32_t parent;
    uint32_t name;
    // The first entry that names the same file, which for most is this one.
    uint32_t first;
    // For a folder of the image that has been moved, as `name` is: its old path. Otherwise 0.
    uint32_t origin;
    // Its share, out of GROUP_WEIGHT, of the work that a group should be on average.
    uint32_t weight;
    uint16_t mode;
    uint8_t mount;
    // No checkpoint has it: a socket, an upload's staging folder, or a path that is too long.
    bool is_left_out : 1;
    bool is_removed : 1;
    // A folder that takes the place of the image's, and has nothing of that.
    bool is_remade : 1;
    // These two are set on a file's first entry.
    bool is_unstable : 1;
    bool was_written : 1;

    // For a restore: the checkpoint has this path, and if so with other content.
    bool is_wanted : 1;
    bool is_replaced : 1;
    // On a file's first entry: the file stays, under at least one name.
    bool is_kept : 1;
    // A folder that the staging folder needs a counterpart of.
    bool is_mirrored : 1;
};

struct group {
    uint32_t start;
    uint32_t end;
    // 0 if it has none.
    uint64_t stamp;
    // A hash of its paths and inode numbers alone.
    uint64_t identity;
    enum group_state state;
    bool has_links;
};

struct tree {
    struct entry *entries;
    uint32_t entry_count;
    struct group *groups;
    uint32_t group_count;
    // No folder changed while it was listed, so the list is of one instant.
    bool is_consistent;
    // An entry whose path is too long, or NO_ENTRY.
    uint32_t too_long;
};

extern struct tree tree;

// How the order of a save or a restore begins.
struct tree_order {
    enum tree_scope scope;
    enum pause_scope pause;
    struct inotify_use others;
    // The stamps and identities that the server has groups for, each a u64.
    struct reader known;
};

struct tree_order tree_take_order(struct reader *order);

// Returns -1 with errno on failure.
int tree_list(struct tree_order order, char *place);

// Writes the table of groups to standard output.
void tree_send_groups(void);

const char *tree_name(uint32_t index);

// The path that a moved folder had, as tree_path gives it, or NULL.
const char *tree_origin(uint32_t index);

// Writes the entry's path, without the first slash, into PATH_MAX bytes.
void tree_path(uint32_t index, char *path);

// The entry for the first `length` bytes of a path, or NO_ENTRY.
uint32_t tree_find(const char *path, size_t length);

// Removes an entry and all below it. Its folder keeps its time. Returns -1 with errno on failure.
int tree_remove(uint32_t index);

// Opens an entry with O_PATH. It is ENOENT if its name has gone, or now belongs to another file.
int tree_open(uint32_t index, struct stat *status);
