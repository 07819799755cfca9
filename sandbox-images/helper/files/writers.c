#include "writers.h"

#include "../core/hash_map.h"
#include "../core/identity.h"
#include "../core/support.h"
#include "baseline.h"
#include "folders.h"
#include "transfer.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/statfs.h>
#include <sys/sysmacros.h>
#include <unistd.h>

// Less than this is read in a few milliseconds. A file counts as at least one block.
#define LEAST_WATCHED_BLOCKS 512

static struct hash_map open_files;
static struct hash_map closed_names;
static bool has_overflowed;

// What is left of the checkpoints' share of one of the host's limits.
static uint32_t left_of(const char *path, uint32_t used) {
    char text[16] = "";
    SCOPED_FD fd = open(path, O_RDONLY);
    uint32_t share = read(fd, text, sizeof text - 1) > 0 ? (uint32_t)atoi(text) / 4 : 0;
    return share > used ? share - used : 0;
}

uint32_t writers_most_watches(struct inotify_use others) {
    return left_of("/proc/sys/fs/inotify/max_user_watches", others.watches);
}

int writers_instance(struct inotify_use others, bool lists_image) {
    static int instance = -1;
    bool may_create = instance < 0 && writers_most_watches(others) > 0 &&
                      left_of("/proc/sys/fs/inotify/max_user_instances", others.instances) > 0;
    // The image's files take none of the mounts' blocks.
    uint64_t blocks = may_create && lists_image && baseline_has_work() ? LEAST_WATCHED_BLOCKS : 0;
    for (size_t index = 0; may_create && index < MOUNT_COUNT; index++) {
        struct statfs usage;
        if (statfs(writable_mounts[index], &usage) == 0) {
            blocks += usage.f_blocks - usage.f_bfree + usage.f_files - usage.f_ffree;
        }
    }
    if (blocks >= LEAST_WATCHED_BLOCKS) {
        instance = inotify_init1(IN_NONBLOCK);
    }
    return instance;
}

uint64_t inode_key(dev_t device, ino_t inode) {
    return hash_word(hash_word(0, device), inode);
}

// The permissions of a link in /proc/PID/fd are the descriptor's access mode.
static int note_descriptor(int folder, const char *name, int unused, char *place) {
    (void)unused, (void)place;
    struct stat status;
    if (fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) == 0 && (status.st_mode & S_IWUSR) &&
        fstatat(folder, name, &status, 0) == 0 && S_ISREG(status.st_mode)) {
        hash_map_add(&open_files, inode_key(status.st_dev, status.st_ino), 0);
    }
    return 0;
}

// Returns whether it has any mapping. One that is read-only counts, since mprotect can change that.
static bool note_mappings(int process) {
    int fd = openat(process, "maps", O_RDONLY);
    FILE *maps = fd < 0 ? NULL : fdopen(fd, "r");
    char *line = NULL;
    size_t capacity = 0;
    bool has_any = false;

    for (; maps && getline(&line, &capacity, maps) > 0; has_any = true) {
        unsigned major, minor;
        unsigned long inode;
        if (sscanf(line, "%*s %*3[-rwx]s %*s %x:%x %lu", &major, &minor, &inode) == 3) {
            hash_map_add(&open_files, inode_key(makedev(major, minor), inode), 0);
            // Before Linux 6.8 this is the file beneath an overlay, which matches no entry.
            has_overflowed |= baseline_is_upper(makedev(major, minor));
        }
    }
    free(line);
    if (maps) {
        fclose(maps);
    }
    return has_any;
}

// Descriptors come first, since a program may map a file and then close it.
static int note_process(int parent, const char *name, int is_thread, char *place) {
    SCOPED_FD process = atoi(name) > 1 ? openat(parent, name, FOLDER_FLAGS) : -1;
    if (process >= 0) {
        for_each_name(process, "fd", note_descriptor, -1, place);
        // Once its first thread has ended, a process shows these only in its other threads.
        if (!note_mappings(process) && !is_thread) {
            for_each_name(process, "task", note_process, true, place);
        }
    }
    return 0;
}

static uint64_t name_key(int watch, const char *name) {
    return hash_bytes(hash_word(0, (uint64_t)watch), name, strlen(name));
}

// A guest can add events without end, so this reads only as many as were queued when it began.
static void read_events(void) {
    _Alignas(struct inotify_event) char events[16 << 10];
    int left = 0;
    ioctl(WRITERS_FD, FIONREAD, &left);

    for (ssize_t size; left > 0 && (size = read(WRITERS_FD, events, sizeof events)) > 0;
         left -= (int)size) {
        for (const char *next = events; next < events + size;) {
            const struct inotify_event *event = (const struct inotify_event *)next;
            has_overflowed |= (event->mask & IN_Q_OVERFLOW) != 0;
            if (event->len > 0) {
                hash_map_add(&closed_names, name_key(event->wd, event->name), 0);
            }
            next += sizeof *event + event->len;
        }
    }
}

// In this order, so that a file that is closed meanwhile is found by one or the other.
void writers_collect(void) {
    must(identity_use_ptrace(true), "capset");
    has_overflowed |=
        for_each_name(AT_FDCWD, "/proc", note_process, false, (char[PATH_MAX]){""}) < 0;
    must(identity_use_ptrace(false), "capset");
    read_events();
}

bool writers_have_overflowed(void) {
    return has_overflowed;
}

int writers_watch(int folder) {
    return inotify_add_watch(WRITERS_FD, path_of(folder).text, IN_CLOSE_WRITE);
}

bool writers_is_open(uint64_t key) {
    return hash_map_get(&open_files, key) != NOT_FOUND;
}

bool writers_has_closed(int watch, const char *name) {
    return closed_names.count > 0 &&
           hash_map_get(&closed_names, name_key(watch, name)) != NOT_FOUND;
}
