// What a sandbox's files would be if nothing had been changed: those of its image.
//
// A sandbox with a layered root has read-only views of its image, and of the upper folders of its
// overlays (launcher/layers.c). A name that no upper folder has, and whose inode is the image's, is
// unchanged with all that is below it. So finding the changes reads only the folders that have
// some.
//
// overlayfs's own notes, on folders that were moved or replaced, are hidden from the helper. They
// are not needed: a folder of the image keeps its inode number wherever it is moved.
#pragma once

#include "../core/protocol.h"
#include "../core/support.h"

#include <sys/stat.h>

#define VIEWS_FD 6

// The counterparts of one of the sandbox's folders. Each is -1 where there is none.
struct baseline {
    int lower;
    int upper;
    // With SCOPE_SINCE_BASE, the tenant's layer counts as a further upper folder.
    int layer;
    // The sandbox's folder is `lower` itself, and not a new one with the same name.
    bool is_same;
    // The image's folder of this name was removed, and this one was made. It then has no `lower`.
    bool is_remade;
};

extern const struct baseline baseline_none;

void baseline_close(struct baseline *baseline);
#define SCOPED_BASELINE __attribute__((cleanup(baseline_close))) struct baseline

// At the helper's start, before it opens anything.
void baseline_find_views(void);
bool baseline_has_views(void);

// Whether the image has files in /work, which is then an overlay.
bool baseline_has_work(void);
bool baseline_is_root_writable(void);

// Whether a file is the image's own, and so takes no room. The path has no leading slash.
bool baseline_is_shared(const char *path);

// Whether this is the device of a tmpfs that lies beneath an overlay.
bool baseline_is_upper(dev_t device);

// `mount` is an index into writable_mounts (transfer.h).
struct baseline baseline_of_mount(enum tree_scope scope, size_t mount);

bool baseline_is_unchanged(const struct baseline *parent, const char *name,
                           const struct stat *status);

// For a folder in `parent`. If it is one of the image's that was moved, `origin` is set to the path
// that it had below the mount, until the next call. Otherwise it is set to NULL. Without `origin`,
// a moved folder counts as new.
struct baseline baseline_enter(const struct baseline *parent, const char *name,
                               const struct stat *status, const char **origin);
