#include "room.h"

#include "../core/support.h"
#include "baseline.h"
#include "items.h"
#include "tree.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statfs.h>
#include <unistd.h>

// The staging folder, and the one in it that stands for the mount.
#define STAGING_INODES 2
#define STAT_BLOCK_BYTES 512

// An amount of room on each mount.
struct room {
    int64_t bytes[MOUNT_COUNT];
    int64_t inodes[MOUNT_COUNT];
    // Of the sandbox's memory, which holds all of the files.
    int64_t memory;
};

struct candidate {
    uint32_t index;
    int64_t bytes;
};

// What would be left once the new files had arrived. Negative where they do not fit.
static struct room measure(const struct survey *survey, uint64_t memory_bytes) {
    struct room left = {.memory = (int64_t)memory_bytes};
    bool needs_any = false;
    for (size_t mount = 0; mount < MOUNT_COUNT; mount++) {
        struct statfs usage;
        must(statfs(writable_mounts[mount], &usage), "statfs");
        int64_t bytes = (int64_t)survey->needs[mount].bytes;
        int64_t inodes = (int64_t)survey->needs[mount].inodes;
        inodes += inodes > 0 ? STAGING_INODES : 0;
        needs_any |= inodes > 0;

        left.bytes[mount] = (int64_t)usage.f_bfree * usage.f_bsize - bytes;
        // A mount with no limit on its inodes reports none.
        left.inodes[mount] = usage.f_files > 0 ? (int64_t)usage.f_ffree - inodes : 0;
        left.memory -= (int64_t)(usage.f_blocks - usage.f_bfree) * usage.f_bsize + bytes +
                       ((int64_t)(usage.f_files - usage.f_ffree) + inodes) * INODE_BYTES;
    }
    left.memory = needs_any ? left.memory : 0;
    return left;
}

static bool lacks_bytes(const struct room *left, size_t mount) {
    return left->bytes[mount] < 0 || left->memory < 0;
}

static bool fits(const struct room *left, char *place) {
    for (size_t mount = 0; mount < MOUNT_COUNT; mount++) {
        if (lacks_bytes(left, mount) || left->inodes[mount] < 0) {
            strcpy(place, writable_mounts[mount] + 1);
            return false;
        }
    }
    return true;
}

// It fails for a program that is running, which cannot be truncated.
static int open_to_truncate(uint32_t index, struct stat *status) {
    SCOPED_FD handle = tree_open(index, status);
    return handle < 0 ? -1 : reopen(handle, O_WRONLY | O_NONBLOCK);
}

static int compare_largest_first(const void *first, const void *second) {
    int64_t one = ((const struct candidate *)first)->bytes;
    int64_t other = ((const struct candidate *)second)->bytes;
    return (one < other) - (one > other);
}

static bool will_go(const struct entry *entry) {
    return entry->parent != NO_ENTRY && (!entry->is_wanted || entry->is_replaced);
}

// Removing one of the image's files frees nothing, and opening it to write would copy it.
static bool is_shared(uint32_t index) {
    char path[PATH_MAX];
    tree_path(index, path);
    return baseline_is_shared(path);
}

// Lists the files whose bytes can be freed, and adds to `left` all that could be.
static void find_candidates(struct buffer *candidates, struct room *left) {
    for (uint32_t index = 0; index < tree.entry_count; index++) {
        const struct entry *entry = &tree.entries[index];
        if (is_shared(index)) {
            continue;
        }
        struct stat status;
        SCOPED_FD fd = S_ISREG(entry->mode) && entry->first == index && !entry->is_kept
                           ? open_to_truncate(index, &status)
                           : -1;
        struct candidate candidate = {index, fd < 0 ? 0 : status.st_blocks * STAT_BLOCK_BYTES};
        if (candidate.bytes > 0) {
            put_raw(candidates, &candidate, sizeof candidate);
        }
        left->bytes[entry->mount] += candidate.bytes;
        left->inodes[entry->mount] += will_go(entry);
        left->memory += candidate.bytes + (will_go(entry) ? INODE_BYTES : 0);
    }
}

// By truncating, since a file that is open would keep its room when its name was removed.
static void free_bytes(struct buffer *list, struct room *left) {
    struct candidate *candidates = (struct candidate *)list->bytes;
    size_t count = list->size / sizeof *candidates;
    if (count > 0) {
        qsort(candidates, count, sizeof *candidates, compare_largest_first);
    }
    for (size_t position = 0; position < count; position++) {
        struct candidate candidate = candidates[position];
        size_t mount = tree.entries[candidate.index].mount;
        struct stat status;
        SCOPED_FD fd = lacks_bytes(left, mount) ? open_to_truncate(candidate.index, &status) : -1;
        if (fd >= 0 && ftruncate(fd, 0) == 0) {
            left->bytes[mount] += candidate.bytes;
            left->memory += candidate.bytes;
        }
    }
}

int make_room(const struct survey *survey, uint64_t memory_bytes, bool may_remove, char *place) {
    struct room left = measure(survey, memory_bytes);
    if (fits(&left, place)) {
        return 0;
    }

    SCOPED_BUFFER candidates = {0};
    struct room at_best = left;
    find_candidates(&candidates, &at_best);
    bool could_fit = fits(&at_best, place);
    if (!could_fit || !may_remove) {
        errno = could_fit ? ENOSPC : EDQUOT;
        return -1;
    }

    free_bytes(&candidates, &left);
    for (uint32_t index = 0; index < tree.entry_count; index++) {
        const struct entry *entry = &tree.entries[index];
        if (will_go(entry) && (left.inodes[entry->mount] < 0 || left.memory < 0)) {
            tree_remove(index);
        }
    }
    return 0;
}
