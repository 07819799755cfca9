// Items from standard input, which become all that the writable mounts hold.
//
// As in unpack.c they are first made in a staging folder, one on each mount, and only after the END
// item are they swapped for what is there. A folder that is on both sides stays, so that it is
// still the working folder of whoever is in it. `enum restore_manner` has the two exceptions.
#include "../core/protocol.h"
#include "../core/support.h"
#include "folders.h"
#include "items.h"
#include "transfer.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <unistd.h>

#define MOUNT_COUNT 3
// A staging folder holds one that stands for the mount, and what has been set aside.
#define STAGED "new"
#define STAGING_INODES 2
// About what the kernel needs for a file, beside its content.
#define INODE_BYTES 1024
#define STAT_BLOCK_BYTES 512

struct mount {
    // Without its first slash.
    const char *path;
    int fd;
    int staging;
    // With the times that it is to have once the staging folder has gone.
    struct stat status;
    struct statfs usage;
    // What its items will take.
    uint64_t bytes;
    uint64_t inodes;
    // What could be had by removing its files.
    uint64_t spare_bytes;
};

static struct mount mounts[MOUNT_COUNT];
static const char *staging_name;
// The one that the visitors are at.
static struct mount *current;

// Unless they say otherwise, the functions up to restore return -1 with errno on failure.

static int visit_mount(struct mount *mount, visitor *visit, int other, char *place) {
    current = mount;
    strcpy(place, mount->path);
    return for_each_name(mount->fd, ".", visit, other, place);
}

// Counts the room of each regular file, or if `frees` takes it back. That is done by truncating,
// since an open file would keep its room. A program that is running cannot be truncated, and stays.
static int reclaim(int folder, const char *name, int frees, char *place) {
    struct stat status;
    if (fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) < 0) {
        return 0;
    }
    size_t length = strlen(place);
    if (S_ISDIR(status.st_mode) && length < PATH_MAX - 1) {
        for_each_name(folder, name, reclaim, frees, place);
        place[length] = '\0';
    }

    int flags = O_WRONLY | O_NOFOLLOW | O_NONBLOCK | (frees ? O_TRUNC : 0);
    SCOPED_FD fd =
        S_ISREG(status.st_mode) && status.st_nlink > 0 ? openat(folder, name, flags) : -1;
    if (fd >= 0 && frees) {
        unlinkat(folder, name, 0);
    } else if (fd >= 0) {
        uint64_t bytes = (uint64_t)status.st_blocks * STAT_BLOCK_BYTES;
        current->spare_bytes += (bytes + status.st_nlink - 1) / status.st_nlink;
    }
    return 0;
}

static uint64_t free_bytes(const struct mount *mount) {
    return mount->usage.f_bfree * (uint64_t)mount->usage.f_bsize + mount->spare_bytes;
}

// A mount with no limit on its inodes reports none.
static bool lacks_inodes(const struct mount *mount) {
    return mount->usage.f_files > 0 && mount->usage.f_ffree < mount->inodes + STAGING_INODES;
}

static bool lacks_memory(uint64_t memory_bytes, bool counts_old_inodes) {
    uint64_t needed = 0;
    for (const struct mount *mount = mounts; mount < mounts + MOUNT_COUNT; mount++) {
        const struct statfs *usage = &mount->usage;
        uint64_t size = usage->f_blocks * (uint64_t)usage->f_bsize;
        uint64_t inodes = mount->inodes + (counts_old_inodes ? usage->f_files - usage->f_ffree : 0);
        needed += size > free_bytes(mount) ? size - free_bytes(mount) : 0;
        needed += mount->bytes + inodes * INODE_BYTES;
    }
    return needed > memory_bytes;
}

// ENOSPC says that the old files are in the way, and EDQUOT that removing them would not be enough.
// Nothing has been changed after either.
static int find_room(enum restore_manner manner, uint64_t memory_bytes, char *place) {
    bool lacks_all = lacks_memory(memory_bytes, true);
    bool is_short[MOUNT_COUNT];
    for (size_t index = 0; index < MOUNT_COUNT; index++) {
        struct mount *mount = &mounts[index];
        is_short[index] = lacks_all || lacks_inodes(mount) || free_bytes(mount) < mount->bytes;
        if (is_short[index] && manner == RESTORE_INSTEAD) {
            visit_mount(mount, reclaim, false, place);
        }
        if (is_short[index] && (manner == RESTORE_BESIDE || free_bytes(mount) < mount->bytes)) {
            strcpy(place, mount->path);
            errno = manner == RESTORE_BESIDE ? ENOSPC : EDQUOT;
            return -1;
        }
    }
    if (lacks_memory(memory_bytes, false)) {
        errno = EDQUOT;
        return -1;
    }

    for (size_t index = 0; index < MOUNT_COUNT; index++) {
        struct mount *mount = &mounts[index];
        if (is_short[index] && visit_mount(mount, reclaim, true, place) == 0 &&
            fstatfs(mount->fd, &mount->usage) == 0 && lacks_inodes(mount)) {
            empty_folder(mount->fd, ".");
        }
    }
    return 0;
}

// A file that will be replaced stays until then, so that its name is never missing.
static int drop_unwanted(int existing, const char *name, int staged, char *place) {
    (void)place;
    struct stat wanted;
    bool stays = fstatat(staged, name, &wanted, AT_SYMLINK_NOFOLLOW) == 0 &&
                 S_ISDIR(wanted.st_mode) == is_folder(existing, name);
    if (stays || strcmp(name, staging_name) == 0) {
        return 0;
    }
    return set_aside(existing, name, current->staging) < 0 && errno != ENOENT ? -1 : 0;
}

static int swap_in(int staged, int existing, char *place);

// Guests run meanwhile. What one has put in the way goes, and a folder that it has removed stays
// so.
static int put_in_place(int staged, const char *name, int existing, char *place) {
    SCOPED_FD new_folder = openat(staged, name, FOLDER_FLAGS);
    SCOPED_FD old_folder = new_folder < 0 ? -1 : openat(existing, name, FOLDER_FLAGS);
    if (old_folder >= 0) {
        return swap_in(new_folder, old_folder, place);
    }

    if (renameat(staged, name, existing, name) == 0 || errno == ENOENT) {
        return 0;
    }
    set_aside(existing, name, current->staging);
    return renameat(staged, name, existing, name);
}

static int describe_as(int fd, const struct stat *status) {
    return describe_open(fd, status->st_uid, status->st_gid, status->st_mode & ALLPERMS,
                         status->st_mtim);
}

static int swap_in(int staged, int existing, char *place) {
    struct stat status;
    if (fstat(staged, &status) < 0 ||
        for_each_name(existing, ".", drop_unwanted, staged, place) < 0 ||
        for_each_name(staged, ".", put_in_place, existing, place) < 0) {
        return errno == ENOENT ? 0 : -1;
    }
    return describe_as(existing, &status);
}

static int open_staged(struct mount *mount) {
    mount->staging = make_private_folder(mount->fd, staging_name);
    if (mount->staging < 0 || mkdirat(mount->staging, STAGED, 0700) < 0) {
        return -1;
    }
    return openat(mount->staging, STAGED, FOLDER_FLAGS);
}

// The descriptors end with the job's process.
static int make_and_swap(enum restore_manner manner, char *place) {
    struct destination destinations[MOUNT_COUNT];
    for (size_t index = 0; index < MOUNT_COUNT; index++) {
        struct mount *mount = &mounts[index];
        int folder = manner == RESTORE_FRESH ? mount->fd : open_staged(mount);
        destinations[index] = (struct destination){mount->path, folder};
        if (folder < 0) {
            strcpy(place, mount->path);
            return -1;
        }
    }

    const struct unpacking unpacking = {geteuid(), getegid(), destinations, MOUNT_COUNT, NULL};
    int result = make_items(&unpacking, place);
    for (size_t index = 0; result == 0 && manner != RESTORE_FRESH && index < MOUNT_COUNT; index++) {
        current = &mounts[index];
        result = swap_in(destinations[index].folder, current->fd, strcpy(place, current->path));
        fstat(current->fd, &current->status);
    }
    return result;
}

static int take_mount(struct reader *order, struct mount *mount) {
    const char *path = take_string(order);
    *mount = (struct mount){.path = path + 1, .fd = open(path, FOLDER_FLAGS), .staging = -1};
    mount->bytes = take_u64(order);
    mount->inodes = take_u32(order);

    // That of an earlier job, which was killed.
    remove_folder(mount->fd, staging_name);
    return fstat(mount->fd, &mount->status) < 0 ? -1 : fstatfs(mount->fd, &mount->usage);
}

int restore(struct reader order, char *place) {
    enum restore_manner manner = take_u8(&order);
    uint64_t memory_bytes = take_u64(&order);
    staging_name = take_string(&order);
    for (size_t index = 0; index < MOUNT_COUNT; index++) {
        if (take_mount(&order, &mounts[index]) < 0) {
            return errno;
        }
    }
    if (manner != RESTORE_FRESH && find_room(manner, memory_bytes, place) < 0) {
        return errno;
    }

    int error = make_and_swap(manner, place) < 0 ? errno : 0;
    for (const struct mount *mount = mounts; mount < mounts + MOUNT_COUNT; mount++) {
        if (mount->staging >= 0) {
            remove_folder(mount->fd, staging_name);
            futimens(mount->fd, (struct timespec[]){mount->status.st_atim, mount->status.st_mtim});
        }
    }
    return error;
}
