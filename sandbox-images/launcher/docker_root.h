// A layered root (layers.h) in a Docker container.
//
// Docker can make a root writable, but cannot bound what is written. So such a container keeps its
// read-only root, and starts with the right to mount, no seccomp filter and no AppArmor profile.
// Nothing but the launcher runs in it until all three are as in any other sandbox.
#pragma once

// An `enum root_access`, the bytes and the inodes that may be written, and the AppArmor profile to
// change to, or "-" for none.
enum {
    DOCKER_ROOT_ARGUMENTS = 4
};

// Returns what layers_enter_root does. The caller gives up the capabilities.
int docker_root_build(char *const *arguments);
