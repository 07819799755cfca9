// A container's file tree.
#pragma once

#include "image.h"

// In the container's first process: before it gives up the launcher's user id, and after. The
// second returns what layers_enter_root does, or -1 for an image that is used as it is.
void mounts_attach_image(const struct image *image);
int mounts_build(const struct image *image, const struct limits *limits);

// In a container that an OCI runtime made, which copies the modes of the image's own folders.
void mounts_finish_scratch(void);

// Makes the working folder the root, and detaches the old one.
void mounts_change_root(void);
