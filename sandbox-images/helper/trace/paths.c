// The kernel would take /proc/self for the keeper, so symbolic links are followed here, one name at
// a time. Those in /proc, such as a descriptor's, lead to things that may have no path, and are
// left to the kernel.
#include "paths.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// The kernel's own limit.
#define MAX_LINKS 40

struct path {
    size_t length;
    char text[PATH_MAX];
};

// Returns whether it fits.
static bool append(struct path *path, const char *text, size_t length) {
    if (length >= sizeof path->text - path->length) {
        return false;
    }
    memcpy(path->text + path->length, text, length);
    path->length += length;
    path->text[path->length] = '\0';
    return true;
}

static bool is_in_proc(const struct stat *link) {
    static struct stat proc;
    return (proc.st_dev || stat("/proc", &proc) == 0) && link->st_dev == proc.st_dev;
}

// Returns the length of the target of a link that is to be followed here, or else 0.
static size_t read_target(const struct tracee *tracee, const char *path, char target[PATH_MAX]) {
    struct stat status;
    if (lstat(path, &status) < 0 || !S_ISLNK(status.st_mode)) {
        return 0;
    }

    const char *name = strrchr(path, '/') + 1;
    if (is_in_proc(&status) && strcmp(name, "self") == 0) {
        return (size_t)snprintf(target, PATH_MAX, "%d", tracee->pid);
    }
    if (is_in_proc(&status) && strcmp(name, "thread-self") == 0) {
        return (size_t)snprintf(target, PATH_MAX, "%d/task/%d", tracee->pid, tracee->tid);
    }
    // /proc/mounts and /proc/net are plain links, which lead through self.
    bool is_plain = !is_in_proc(&status) || !strcmp(name, "mounts") || !strcmp(name, "net");
    ssize_t length = is_plain ? readlink(path, target, PATH_MAX) : 0;
    return length < 0 ? 0 : (size_t)length;
}

// Extends `path` by the names in `rest`. Returns false if it grows too long, or has too many links.
static bool walk(const struct tracee *tracee, const char *root, struct path *path, const char *rest,
                 int *links_left) {
    if (*rest == '/') {
        path->length = 0;
        append(path, root, strlen(root));
    }

    for (rest += strspn(rest, "/"); *rest; rest += strspn(rest, "/")) {
        size_t folder_length = path->length;
        size_t name_length = strcspn(rest, "/");
        if (!append(path, "/", 1) || !append(path, rest, name_length)) {
            return false;
        }
        rest += name_length;

        char target[PATH_MAX + 1];
        size_t length = read_target(tracee, path->text, target);
        if (length > 0) {
            target[length] = '\0';
            path->length = folder_length;
            if ((*links_left)-- == 0 || !walk(tracee, root, path, target, links_left)) {
                return false;
            }
        }
    }
    return true;
}

static bool is_same_file(const char *first, const char *second) {
    struct stat one;
    struct stat other;
    return stat(*first ? first : "/", &one) == 0 && stat(*second ? second : "/", &other) == 0 &&
           one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

static bool is_same_place(char *first, char *second) {
    for (;;) {
        if (is_same_file(first, second)) {
            return true;
        }
        char *one = strrchr(first, '/');
        char *other = strrchr(second, '/');
        if (!one || !other || strcmp(one, other) != 0) {
            return false;
        }
        *one = *other = '\0';
    }
}

bool paths_match(const struct tracee *tracee, int folder_fd, const char *given,
                 const char *wanted) {
    char root[32];
    snprintf(root, sizeof root, "/proc/%d/root", tracee->tid);
    struct path first;
    int length = folder_fd == AT_FDCWD
                     ? snprintf(first.text, PATH_MAX, "/proc/%d/cwd", tracee->tid)
                     : snprintf(first.text, PATH_MAX, "/proc/%d/fd/%d", tracee->tid, folder_fd);
    first.length = (size_t)length;

    struct path second;
    second.length = 0;
    return walk(tracee, root, &first, given, &(int){MAX_LINKS}) &&
           walk(tracee, "", &second, wanted, &(int){MAX_LINKS}) &&
           is_same_place(first.text, second.text);
}
