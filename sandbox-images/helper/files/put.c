// OWN and PUT: handing /work to its user, and writing files for that user.
#include "../core/protocol.h"
#include "../core/requests.h"
#include "../core/support.h"
#include "save.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static struct owner take_owner(struct reader *request) {
    struct owner owner;
    owner.uid = take_u32(request);
    owner.gid = take_u32(request);
    return owner;
}

void handle_own(struct reader *request, struct buffer *reply) {
    struct owner owner = take_owner(request);
    put_u32(reply, chown("/work", owner.uid, owner.gid) < 0 ? (uint32_t)errno : 0);
}

// The rest return -1 with errno on failure.

static int enter_or_make(int parent, const char *name, struct owner owner) {
    int fd = openat(parent, name, O_PATH | O_DIRECTORY);
    if (fd >= 0 || errno != ENOENT) {
        return fd;
    }
    if (mkdirat(parent, name, 0755) < 0) {
        // The name is a dangling link, or a guest has just made it.
        return errno == EEXIST ? openat(parent, name, O_PATH | O_DIRECTORY) : -1;
    }

    fd = openat(parent, name, O_PATH | O_DIRECTORY | O_NOFOLLOW);
    if (fd >= 0 && fchownat(fd, "", owner.uid, owner.gid, AT_EMPTY_PATH) < 0) {
        close_scoped(&fd);
        return -1;
    }
    return fd;
}

// Opens the folder that holds the last component, and moves `path` on to that component.
static int open_parent(const char **path, struct owner owner) {
    int directory = open("/", O_PATH | O_DIRECTORY);

    for (const char *slash; directory >= 0 && (slash = strchr(*path, '/')); *path = slash + 1) {
        int length = (int)(slash - *path);
        if (length > 0) {
            // One byte too many, so that the kernel refuses a name that was cut.
            char name[NAME_MAX + 2];
            snprintf(name, sizeof name, "%.*s", length, *path);
            SCOPED_FD parent = directory;
            directory = enter_or_make(parent, name, owner);
        }
    }
    return directory;
}

static int put(const char *path, struct reader data, mode_t mode, struct owner owner) {
    SCOPED_FD parent = open_parent(&path, owner);
    if (parent < 0) {
        return -1;
    }
    struct content content = {data.next, data.left, .staged = -1};
    return mode == NO_MODE ? save_file(parent, path, content, owner)
                           : replace_file(parent, path, content, mode, owner);
}

void handle_put(struct reader *request, struct buffer *reply) {
    struct owner owner = take_owner(request);
    uint32_t written = 0;
    int error = 0;

    while (request->left > 0 && !error) {
        const char *path = take_string(request);
        mode_t mode = take_u32(request);
        if (put(path, take_bytes(request), mode, owner) < 0) {
            error = errno;
        } else {
            written++;
        }
    }
    put_u32(reply, (uint32_t)error);
    put_u32(reply, written);
}
