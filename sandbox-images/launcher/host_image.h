// The image `host`: the parts of the machine that policy/host-image.ts allows.
#pragma once

#include <stdbool.h>

// In the launcher, once its ids are settled. The operator's further paths end with NULL.
void host_image_prepare(char *const *added_paths);

// In the launcher, before each container that is to have the image.
bool host_image_refresh(void);

// In the container's first process. Adds the image to the working folder, which has the
// container's own /etc: that gets a link to each of the image's settings.
void host_image_attach(void);
