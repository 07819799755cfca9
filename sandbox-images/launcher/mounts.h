// A container's file tree.
#pragma once

#include "protocol.h"

#include <stdbool.h>
#include <sys/types.h>

struct image {
    const char *folder; // empty for the image `host`
    int tree_fd;        // a mount of the folder that is not attached yet, or -1
};

// In the launcher, before the container's first process exists and after its ids are mapped.
bool image_prepare(struct image *image);
void image_map_owners(const struct image *image, pid_t child);

// In the container's first process: before it gives up the launcher's user id, and after.
void mounts_attach_image(const struct image *image);
void mounts_build(const struct image *image, const struct limits *limits);

// In a container that an OCI runtime made, which copies the modes of the image's own folders.
void mounts_finish_scratch(void);
