// Jobs that move files out of a sandbox and into it. The keeper does the work itself, with no more
// rights than the sandbox's root, and stops when its input ends early.
//
// Both directions are a stream of items. Each is a header, its path, its target and its attributes
// (attributes.h), and for a file then extents, which leave out its holes. The server turns these
// into a tar, or whatever it needs.
#pragma once

#include "../core/buffer.h"

#include <stdbool.h>

// The mounts that a checkpoint holds, and after them the root, which only changes have.
#define MOUNT_COUNT 3
#define WORK_MOUNT 0
#define ROOT_MOUNT MOUNT_COUNT
static const char *const writable_mounts[MOUNT_COUNT + 1] = {"/work", "/tmp", "/dev/shm", "/"};

// How the paths of a mount's items begin.
static inline const char *prefix_of_mount(size_t mount) {
    return mount == ROOT_MOUNT ? "rootfs" : writable_mounts[mount] + 1;
}

// Hexadecimal digits complete the name of a folder in which a job prepares its files.
#define STAGING_PREFIX ".callbox-"

struct __attribute__((packed)) item_header {
    uint8_t kind;
    uint32_t mode;
    uint32_t uid;
    uint32_t gid;
    int64_t seconds;
    uint32_t nanoseconds;
    uint64_t size;
    uint32_t path_length;
    uint32_t target_length;
    uint32_t attributes_length;
};

// Its bytes follow. One with no bytes ends the file, and its offset is the file's size.
struct __attribute__((packed)) extent {
    uint64_t offset;
    uint32_t length;
};

// Each returns 0 or an errno, and leaves in `place`, of PATH_MAX bytes, the item that it was at.
int pack(struct reader order, char *place);
int unpack(struct reader order, char *place);
int checkpoint(struct reader order, char *place);
int restore(struct reader order, char *place);
int remove_path(struct reader order, char *place);
int rename_path(struct reader order, char *place);
