// A file, or a folder and what is below it on the same mount, as items on standard output. Paths
// are relative to it, so its own is empty.
#include "../core/support.h"
#include "baseline.h"
#include "send.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// A file with several names, and the first that was sent.
struct link {
    ino_t inode;
    char path[];
};

struct packing {
    char *path;
    dev_t device;
    void *links;
    // Of the folder that is being sent. What is as the image has it is left out.
    const struct baseline *baseline;
};

static int compare_links(const void *first, const void *second) {
    ino_t one = ((const struct link *)first)->inode;
    ino_t other = ((const struct link *)second)->inode;
    return (one > other) - (one < other);
}

// The name under which this file has already been sent, if it has.
static const char *earlier_name(struct packing *packing, const struct stat *status) {
    struct link *link = malloc(sizeof *link + strlen(packing->path) + 1);
    if (!link) {
        die("out of memory");
    }
    link->inode = status->st_ino;
    strcpy(link->path, packing->path);

    struct link **found = tsearch(link, &packing->links, compare_links);
    if (!found || *found == link) {
        return NULL;
    }
    free(link);
    return (*found)->path;
}

static int send_tree(struct packing *packing, int handle);

static int compare_names(const struct dirent **first, const struct dirent **second) {
    return strcmp((*first)->d_name, (*second)->d_name);
}

static int send_child(struct packing *packing, int folder, const char *name) {
    size_t length = strlen(packing->path);
    if (length + 1 + strlen(name) >= PATH_MAX) {
        return ENAMETOOLONG;
    }
    const struct baseline *outer = packing->baseline;
    struct stat status;
    bool is_compared =
        outer->lower >= 0 && fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) == 0;
    if (is_compared && baseline_is_unchanged(outer, name, &status)) {
        return 0;
    }
    sprintf(packing->path + length, "%s%s", length > 0 ? "/" : "", name);

    SCOPED_FD child = openat(folder, name, O_PATH | O_NOFOLLOW);
    if (child < 0 && errno != ENOENT) {
        return errno;
    }
    SCOPED_BASELINE inner =
        is_compared ? baseline_enter(outer, name, &status, NULL) : baseline_none;
    packing->baseline = &inner;
    int error = child >= 0 ? send_tree(packing, child) : 0;
    packing->baseline = outer;
    if (!error) {
        packing->path[length] = '\0';
    }
    return error;
}

static int send_children(struct packing *packing, int folder) {
    struct dirent **names;
    int count = scandirat(folder, ".", &names, NULL, compare_names);
    int error = count < 0 ? errno : send_is_cancelled() ? ECANCELED : 0;

    for (int index = 0; index < count; index++) {
        if (!error && !is_dots(names[index]->d_name)) {
            error = send_child(packing, folder, names[index]->d_name);
        }
        free(names[index]);
    }
    if (count >= 0) {
        free(names);
    }
    return error;
}

static int send_tree(struct packing *packing, int handle) {
    struct stat status;
    if (fstat(handle, &status) < 0) {
        return errno;
    }
    bool is_here = status.st_dev == packing->device;
    bool is_sent = S_ISREG(status.st_mode) || S_ISLNK(status.st_mode) || S_ISFIFO(status.st_mode);
    struct sending sending = {.path = packing->path};
    if (is_sent && is_here && status.st_nlink > 1) {
        sending.first_path = earlier_name(packing, &status);
    }

    int error = send_item(&sending, handle, &status);
    return !error && is_here && S_ISDIR(status.st_mode) ? send_children(packing, handle) : error;
}

int pack(struct reader order, char *place) {
    bool is_tree = take_u8(&order);
    bool skips_image = take_u8(&order);
    SCOPED_FD root = open(take_string(&order), O_PATH | (is_tree ? O_DIRECTORY : 0));
    struct stat status;
    struct stat proc;
    if (root < 0 || fstat(root, &status) < 0 || stat("/proc", &proc) < 0) {
        return errno;
    }
    // The files of /proc have no size, and those of its own entry are the helper's.
    if (status.st_dev == proc.st_dev || (!is_tree && !S_ISREG(status.st_mode))) {
        return S_ISDIR(status.st_mode) && !is_tree ? EISDIR : EINVAL;
    }

    send_begin();
    SCOPED_BASELINE baseline =
        baseline_of_mount(skips_image ? SCOPE_SINCE_IMAGE : SCOPE_WHOLE, WORK_MOUNT);
    struct packing packing = {.path = place, .device = status.st_dev, .baseline = &baseline};
    int error = send_tree(&packing, root);
    fflush(stdout);
    return error;
}
