// Launchers may share the folder. Each has one of its own in it, which it keeps locked, and removes
// those that nobody has locked. Only the owner may enter, so no other user reads a tenant's files.
#include "layer_cache.h"

#include "ids.h"
#include "support.h"
#include "tree.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define FOLDER_FLAGS (O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)
#define OWN_PREFIX "launcher-"

static const char *shared_path;
static char own_path[PATH_MAX];
static int own_fd = -1;

void layer_cache_prepare(const char *folder) {
    shared_path = folder;
}

static void for_each_name(int parent, const char *name, void (*act)(int, const char *)) {
    DIR *listing = fdopendir(openat(parent, name, FOLDER_FLAGS));
    if (listing == NULL) {
        return;
    }
    for (const struct dirent *entry; (entry = readdir(listing)) != NULL;) {
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
            act(dirfd(listing), entry->d_name);
        }
    }
    closedir(listing);
}

// It follows no link. The launcher's capabilities take it into folders of any mode.
static void remove_tree(int parent, const char *name) {
    if (unlinkat(parent, name, 0) < 0 && errno == EISDIR) {
        for_each_name(parent, name, remove_tree);
        unlinkat(parent, name, AT_REMOVEDIR);
    }
}

// A grandchild does the work, so that the launcher neither waits for it nor has to reap it.
static void remove_in_background(int parent, const char *name) {
    pid_t child = fork();
    if (child == 0) {
        // Copies of the launcher's descriptors would keep its locks and streams alive.
        if (fchdir(parent) == 0 && syscall(SYS_close_range, 0, ~0U, 0) == 0 && fork() == 0) {
            remove_tree(AT_FDCWD, name);
        }
        _exit(0);
    }
    if (child > 0) {
        waitpid(child, NULL, 0);
    }
}

static void remove_if_abandoned(int parent, const char *name) {
    CLOSED_AT_SCOPE_END int folder = openat(parent, name, FOLDER_FLAGS);
    if (strncmp(name, OWN_PREFIX, strlen(OWN_PREFIX)) == 0 &&
        flock(folder, LOCK_EX | LOCK_NB) == 0) {
        remove_in_background(parent, name);
    }
}

// The shared folder's lock keeps others from taking the new one for abandoned before it is locked.
static bool make_own_folder(void) {
    mkdir(shared_path, 0700);
    CLOSED_AT_SCOPE_END int shared = open(shared_path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (shared < 0 || flock(shared, LOCK_EX) < 0) {
        return false;
    }
    for_each_name(shared, ".", remove_if_abandoned);
    if (format_text(own_path, sizeof own_path, "%s/" OWN_PREFIX "XXXXXX", shared_path) &&
        mkdtemp(own_path) != NULL && flock(own_fd = open(own_path, FOLDER_FLAGS), LOCK_EX) < 0) {
        close_if_open(&own_fd);
    }
    return own_fd >= 0;
}

int layer_cache_open(uint32_t number, bool is_new) {
    char name[16];
    format_text(name, sizeof name, "%u", number);
    uid_t owner = ids_owner_of_layers();
    if (is_new && ((own_fd < 0 && !make_own_folder()) || mkdirat(own_fd, name, 0700) < 0 ||
                   fchownat(own_fd, name, owner, owner, 0) < 0)) {
        fail("make a folder for the layer");
        return -1;
    }

    int layer = clone_mount(own_fd, name);
    if (layer < 0) {
        fail("find the layer");
    }
    return layer;
}

void layer_cache_remove(uint32_t number) {
    char name[16];
    format_text(name, sizeof name, "%u", number);
    if (own_fd >= 0) {
        remove_in_background(own_fd, name);
    }
}

void layer_cache_close(void) {
    if (own_fd >= 0) {
        remove_tree(AT_FDCWD, own_path);
    }
}
