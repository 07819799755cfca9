// The first half of a restore: finding where the tree (tree.h) differs from a checkpoint.
//
// The server sends the checkpoint's items, with the SHA-256 of each chunk in place of its bytes. A
// GROUP item comes before each group of them, and stands for the whole group where the server knows
// that the tree has it. The answers, on standard output, say which items have to be sent in full.
// Nothing is changed. The outcome is in the flags of the tree's entries, and in `struct survey`.
#pragma once

#include "transfer.h"

struct survey {
    // What the items that differ will take on each mount.
    struct {
        uint64_t bytes;
        uint64_t inodes;
    } needs[MOUNT_COUNT];
    // The items (items.h) for entries that stay, and may need another owner, mode, time or
    // attributes.
    struct buffer descriptions;
};

// Returns -1 with errno on failure, and leaves `place` at the item.
int survey_take(struct survey *survey, char *place);
