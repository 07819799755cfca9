// A root that is more than its image as it is: one that can be written, has a tenant's layer on
// top, or has files in /work. Both runtimes put it together in the same way, with overlayfs.
#pragma once

#include "protocol.h"

#include <stdbool.h>

struct layers {
    enum root_access access;
    // The image's root, which may have mounts beneath it. They move to the new root.
    int base_fd;
    // A mount of the layer's folder that is not attached yet, or -1.
    int layer_fd;
    // Of each of the two tmpfs mounts that hold what is written.
    uint64_t disk_bytes;
    uint64_t inodes;
};

// Whether `path` is a folder, and not a link to one, that has something in it.
bool has_files(int parent, const char *path);

// Mounts a tmpfs on `path` and enters it. The next two work in that folder.
void layers_enter_stage(const char *path);

void layers_stack(const struct layers *layers);

// Enters the new root. Returns the descriptor through which the helper finds what has changed.
int layers_enter_root(void);
