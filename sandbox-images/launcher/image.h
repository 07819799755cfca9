// The image of a native container, as far as the launcher prepares it.
#pragma once

#include "ids.h"
#include "protocol.h"

// Where a container's root is put together, in its own mount namespace.
#define STAGE "/tmp"

struct image {
    const char *folder; // empty for the image `host`
    enum root_access access;
    uint32_t layer;
    bool is_layered; // see layers.h
    // Mounts of the folder and of the layer that are not attached yet, or -1.
    int tree_fd;
    int layer_fd;
};

// Before the container's first process exists.
bool image_prepare(struct image *image);
enum id_needs image_id_needs(const struct image *image);

// Once that process's ids are mapped, and while it waits.
bool image_hand_over(const struct image *image, const struct limits *limits,
                     const struct id_range *ids, pid_t child);

// Mounts the image `host` on `path`, and enters it.
void image_make_host_root(const char *path);
