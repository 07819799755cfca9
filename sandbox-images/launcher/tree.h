// Steps in making a container's file tree. Those that return nothing end the process if they fail.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/mount.h>

// Older C libraries need this one after <sys/mount.h>.
#include <linux/mount.h>

int set_mount_attributes(int fd, const char *path, unsigned flags, struct mount_attr attributes);

// Sets MOUNT_ATTR_* flags on a mount, and on all that are beneath it.
void restrict_tree(const char *path, uint64_t restrictions);

// Keeps what is mounted from here on out of every other mount namespace.
void stop_propagation(void);

void mount_new(const char *type, const char *path, unsigned flags, const char *options);
void bind_tree(const char *source, const char *path);

// A copy of one mount, without those beneath it, is attached to nothing at first. These two return
// -1 on failure.
int clone_mount(int parent, const char *path);
int attach_mount(int copy, const char *path);

bool is_mount(const char *path);

void make_folder(const char *path);
void make_file(const char *path, const char *text);
void make_link(const char *target, const char *path);

// Makes a link with the same target as `source`.
bool copy_link(const char *source, const char *path);
