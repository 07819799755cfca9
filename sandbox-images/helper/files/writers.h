// Finding the files that may have been written without a change to their ctime.
//
// On tmpfs, a store through a shared mapping need not move any of the file's times. Such a store
// needs the file to have been opened for writing. So either some process still has it open or
// mapped, which /proc shows, or it has since been closed, which inotify reports. The helper keeps
// one inotify instance for this from one checkpoint to the next, and only keepers read it.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

// Where a keeper has the instance.
#define WRITERS_FD 4

// What the checkpoints of the host's other sandboxes hold of inotify. Sandboxes may share the
// host's limits on that, so all checkpoints together take only a quarter of them.
struct inotify_use {
    uint32_t instances;
    uint32_t watches;
};

// In the helper, before a keeper is forked. Returns the instance, or -1 if there is none. It is
// made only once the sandbox has enough files for it to save time.
int writers_instance(struct inotify_use others, bool lists_image);

// The rest run in a keeper.

// Looks in /proc, and then reads the events. What earlier calls found is kept.
void writers_collect(void);

// Whether events have been lost, so that any file may have been written.
bool writers_have_overflowed(void);

// How many folders may be watched.
uint32_t writers_most_watches(struct inotify_use others);

// Watches a folder. Returns a number that stays the same for as long as it is watched, or -1.
int writers_watch(int folder);

uint64_t inode_key(dev_t device, ino_t inode);

// Whether a process has it open for writing, or has a shared mapping of it.
bool writers_is_open(uint64_t key);

// Whether a writer has closed that name since the previous keeper read the events.
bool writers_has_closed(int watch, const char *name);
