// The extended attributes that a checkpoint keeps: those in the namespace "user", and POSIX ACLs.
// The other namespaces need a capability that no sandbox has, or belong to the host.
//
// They are encoded as a string for each name and bytes for its value (buffer.h), sorted by name, so
// equal sets have equal bytes. Both functions take any descriptor, O_PATH included, and return -1
// with errno on failure.
#pragma once

#include "../core/buffer.h"

#define MAX_ATTRIBUTE_BYTES (256u << 10)

// `attributes` is valid until the next call. More than MAX_ATTRIBUTE_BYTES is E2BIG.
int attributes_read(int handle, struct reader *attributes);

// Gives the file exactly these. Those that this kernel's tmpfs cannot hold are left out.
int attributes_write(int handle, struct reader attributes);
