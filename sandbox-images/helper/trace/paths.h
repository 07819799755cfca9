// Comparing the file that a tracee's call names with the one that a fault names.
#pragma once

#include "tracee.h"

// `given` starts at `folder_fd`, as in openat, and is empty for that descriptor's own file.
// `wanted` is absolute. In both, /proc/self is the tracee, and so /dev/stdout and /dev/fd/3 are its
// own. A file that does not exist yet matches by its folder and its name.
bool paths_match(const struct tracee *tracee, int folder_fd, const char *given, const char *wanted);
