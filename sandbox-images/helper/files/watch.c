#include "watch.h"

#include "../core/events.h"
#include "../core/requests.h"
#include "../core/stream.h"
#include "../core/support.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#define NAME_EVENTS (IN_CREATE | IN_DELETE | IN_MOVE)
#define ALL_EVENTS (NAME_EVENTS | IN_MODIFY | IN_ATTRIB | IN_CLOSE_WRITE)

static int instance = -1;
// The server has been told, and has not scanned since.
static bool is_told;

// A path that leads nowhere needs no watch: the one on the folder above it sees that change.
static bool add(const char *path, uint32_t events) {
    uint32_t manner = IN_ONESHOT | IN_MASK_ADD | IN_EXCL_UNLINK;
    return inotify_add_watch(instance, path, events | manner) >= 0 || errno == ENOENT ||
           errno == ENOTDIR;
}

static void close_instance(void) {
    if (instance >= 0) {
        events_forget(instance);
        close(instance);
        instance = -1;
    }
}

bool watch_begin(const char *root) {
    is_told = false;
    if (instance < 0 && (instance = inotify_init1(IN_NONBLOCK)) >= 0 &&
        events_watch(instance, SOURCE_WATCH, 0) < 0) {
        close_instance();
    }
    if (instance < 0 || strlen(root) >= PATH_MAX) {
        return false;
    }

    char above[PATH_MAX];
    for (const char *slash = strchr(root, '/'); slash; slash = strchr(slash + 1, '/')) {
        snprintf(above, sizeof above, "%.*s", (int)(slash - root), root);
        if (!add(above, NAME_EVENTS)) {
            return false;
        }
    }
    return add(root, ALL_EVENTS | IN_DONT_FOLLOW);
}

bool watch_folder(int fd) {
    return add(path_of(fd).text, ALL_EVENTS);
}

void watch_collect(void) {
    static struct buffer nothing;
    char ignored[16 << 10];
    if (read(instance, ignored, sizeof ignored) > 0 && !is_told) {
        is_told = true;
        stream_send(MESSAGE_FILES_CHANGED, &nothing);
    }
}

void handle_unwatch(struct reader *notice) {
    (void)notice;
    close_instance();
}
