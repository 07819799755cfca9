// Making the writable mounts hold exactly what a checkpoint has, by changing only what differs.
//
//   1. The tree is listed (tree.h) and compared with the checkpoint (survey.h).
//   2. There must be room for what differs (room.h).
//   3. The items that differ arrive, and are made in a staging folder on each mount.
//   4. After the END item, what is unwanted is removed, and the staged items are renamed into
//   place.
//      That needs no room, so no guest that is filling the disk can make it fail halfway.
//
// A folder that is on both sides stays, so it is still the working folder of whoever is in it.
// `enum restore_manner` has the two exceptions to this order.
#include "../core/support.h"
#include "attributes.h"
#include "folders.h"
#include "items.h"
#include "room.h"
#include "tree.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

// A staging folder holds one that stands for the mount, and the folders that were in the way.
#define STAGED "new"

static struct {
    int fd;
    int staging;
    // From before the staging folder was made.
    struct stat status;
} mounts[MOUNT_COUNT];

static struct destination destinations[MOUNT_COUNT + 1];
static const char *staging_name;
// That of the mount whose items are being put in place.
static int current_staging;

// The functions up to restore return -1 with errno on failure. Descriptors end with the process.

static int open_staging(size_t mount) {
    int staging = mounts[mount].staging = make_private_folder(mounts[mount].fd, staging_name);
    // A default ACL would be inherited from the mount by all that is staged.
    if (staging < 0 || attributes_write(staging, (struct reader){0}) < 0 ||
        mkdirat(staging, STAGED, 0700) < 0) {
        return -1;
    }
    destinations[mount].folder = openat(staging, STAGED, FOLDER_FLAGS);
    return destinations[mount].folder;
}

static int merge(int staged, int existing, char *place);

// Guests may run meanwhile. What one has put in the way goes, and a folder that it has removed
// stays removed.
static int put_in_place(int staged, const char *name, int existing, char *place) {
    SCOPED_FD new_folder = openat(staged, name, FOLDER_FLAGS);
    SCOPED_FD old_folder = new_folder < 0 ? -1 : openat(existing, name, FOLDER_FLAGS);
    if (old_folder >= 0) {
        return merge(new_folder, old_folder, place);
    }

    if (renameat(staged, name, existing, name) == 0 || errno == ENOENT) {
        return 0;
    }
    set_aside(existing, name, current_staging);
    return renameat(staged, name, existing, name);
}

static int merge(int staged, int existing, char *place) {
    struct stat status;
    if (fstat(existing, &status) < 0 ||
        for_each_name(staged, ".", put_in_place, existing, place) < 0) {
        return -1;
    }
    keep_time(existing, &status);
    return 0;
}

static int commit(const struct survey *survey, char *place) {
    for (uint32_t index = 0; index < tree.entry_count; index++) {
        const struct entry *entry = &tree.entries[index];
        if (!entry->is_wanted && entry->parent != NO_ENTRY &&
            tree.entries[entry->parent].is_wanted) {
            // This fails only if a guest keeps adding to the folder, which is then as good as new.
            tree_remove(index);
        }
    }
    for (size_t mount = 0; mount < MOUNT_COUNT; mount++) {
        current_staging = mounts[mount].staging;
        if (survey->needs[mount].inodes > 0 &&
            merge(destinations[mount].folder, mounts[mount].fd,
                  strcpy(place, destinations[mount].prefix)) < 0) {
            return -1;
        }
    }
    return 0;
}

static int stage_and_commit(const struct survey *survey, char *place) {
    for (size_t mount = 0; mount < MOUNT_COUNT; mount++) {
        strcpy(place, destinations[mount].prefix);
        if (survey->needs[mount].inodes > 0 && open_staging(mount) < 0) {
            return -1;
        }
    }
    const struct unpacking unpacking = {.uid = geteuid(),
                                        .gid = getegid(),
                                        .destinations = destinations,
                                        .destination_count = MOUNT_COUNT};
    return make_items(&unpacking, place) < 0 ? -1 : commit(survey, place);
}

static int describe_kept(const struct buffer *descriptions, char *place) {
    struct item item = {.path = place};
    items_come_from(&(struct reader){descriptions->bytes, descriptions->size});
    int error = 0;

    while (take_item(&item) == 0) {
        uint32_t index = tree_find(place, strlen(place));
        struct stat status;
        SCOPED_FD handle = tree_open(index, &status);
        if (handle >= 0 && !is_described(&item, handle, &status) && describe(&item, handle) < 0) {
            error = errno;
        }
    }
    errno = error;
    return error ? -1 : 0;
}

static int replace(struct tree_order order, enum restore_manner manner, uint64_t memory_bytes,
                   char *place) {
    static struct survey survey;
    if (tree_list(order, place) < 0) {
        return -1;
    }
    tree_send_groups();
    if (survey_take(&survey, place) < 0 ||
        make_room(&survey, memory_bytes, manner == RESTORE_INSTEAD, place) < 0) {
        return -1;
    }

    int error = stage_and_commit(&survey, place) < 0 ? errno : 0;
    for (size_t mount = 0; mount < MOUNT_COUNT; mount++) {
        if (mounts[mount].staging >= 0) {
            remove_folder(mounts[mount].fd, staging_name);
            keep_time(mounts[mount].fd, &mounts[mount].status);
        }
    }
    errno = error;
    return error ? -1 : describe_kept(&survey.descriptions, place);
}

int restore(struct reader order, char *place) {
    struct tree_order listing = tree_take_order(&order);
    enum restore_manner manner = take_u8(&order);
    uint64_t memory_bytes = take_u64(&order);
    staging_name = take_string(&order);

    for (size_t mount = 0; mount < MOUNT_COUNT; mount++) {
        int fd = mounts[mount].fd = open(writable_mounts[mount], FOLDER_FLAGS);
        mounts[mount].staging = -1;
        destinations[mount] = (struct destination){writable_mounts[mount] + 1, fd, fd};
        // That of an earlier job, which was killed.
        remove_folder(fd, staging_name);
        if (fstat(fd, &mounts[mount].status) < 0) {
            return errno;
        }
    }

    bool has_changes = manner == RESTORE_CHANGES;
    SCOPED_FD root = open(writable_mounts[ROOT_MOUNT], FOLDER_FLAGS);
    destinations[ROOT_MOUNT] = (struct destination){prefix_of_mount(ROOT_MOUNT), root, root};
    const struct unpacking in_place = {
        .uid = geteuid(),
        .gid = getegid(),
        .destinations = destinations,
        .destination_count = MOUNT_COUNT + has_changes,
        .replaces_any = has_changes,
    };
    int result = manner == RESTORE_FRESH || has_changes
                     ? make_items(&in_place, place)
                     : replace(listing, manner, memory_bytes, place);
    return result < 0 ? errno : 0;
}
