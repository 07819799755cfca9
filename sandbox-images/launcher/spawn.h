// The launcher's half of making a container.
#pragma once

#include "container.h"

// Opens the container's descriptors. On failure, what was made is still the caller's to remove:
// a process too, if there is a pidfd.
bool spawn(struct container *container, const struct start *request, const char *image_folder,
           int helper_fd);
