#include "tree.h"

#include "../core/hash_map.h"
#include "../core/support.h"
#include "baseline.h"
#include "folders.h"
#include "pause.h"
#include "transfer.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

// On average a group has this many bytes, or 48 small files.
#define GROUP_WEIGHT (2u << 20)
#define LEAST_WEIGHT (GROUP_WEIGHT / 48)
// So that no choice of names makes a group of every entry.
#define LEAST_GROUP_WEIGHT (GROUP_WEIGHT / 8)
// While guests are paused, a listing is repeated up to this often until it is consistent.
#define PAUSED_ATTEMPTS 4
#define NOT_YET_WATCHED (-2)

struct tree tree;

static struct buffer entries, groups, names;
// The sorted offsets of the names in each folder on the way down.
static struct buffer listings;
static struct hash_map known, linked, by_path;
static uint32_t most_watches, watch_count;
// Every change from the start of the listing on has a ctime of at least this.
static int64_t start_ns;

static int64_t nanoseconds_of(struct timespec time) {
    return time.tv_sec * NANOSECONDS_PER_SECOND + time.tv_nsec;
}

static int64_t clock_ns(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return nanoseconds_of(now);
}

// A ctime in the future is from before the clock was set back.
static bool is_recent(const struct stat *status) {
    int64_t changed_ns = nanoseconds_of(status->st_ctim);
    return changed_ns >= start_ns && changed_ns <= clock_ns(CLOCK_REALTIME);
}

// Files take their times from a clock that ticks every few milliseconds. Once that has passed
// `time_ns`, a ctime tells an earlier change from a later one.
static int64_t await_tick(int64_t time_ns) {
    while (clock_ns(CLOCK_REALTIME_COARSE) <= time_ns && clock_ns(CLOCK_REALTIME) >= time_ns) {
        usleep(250);
    }
    return clock_ns(CLOCK_REALTIME_COARSE);
}

const char *tree_name(uint32_t index) {
    return (const char *)names.bytes + tree.entries[index].name;
}

const char *tree_origin(uint32_t index) {
    uint32_t offset = tree.entries[index].origin;
    return offset == 0 ? NULL : (const char *)names.bytes + offset;
}

static uint64_t hash_path(uint64_t hash, const char *path, size_t length) {
    for (const char *slash; (slash = memchr(path, '/', length)); path = slash + 1) {
        hash = hash_bytes(hash, path, (size_t)(slash - path));
        length -= (size_t)(slash - path) + 1;
    }
    return hash_bytes(hash, path, length);
}

static bool is_staging(const char *name, const struct stat *status) {
    size_t length = strlen(STAGING_PREFIX);
    return S_ISDIR(status->st_mode) && status->st_uid == geteuid() && !(status->st_mode & 077) &&
           strncmp(name, STAGING_PREFIX, length) == 0 && name[length] != '\0' &&
           name[length + strspn(name + length, "0123456789abcdef")] == '\0';
}

// `entry` has its place in the tree, and this adds the rest.
static uint32_t add_entry(struct entry entry, const struct stat *status, int watch) {
    const char *name = (const char *)names.bytes + entry.name;
    uint32_t index = tree.entry_count++;
    bool is_file = S_ISREG(status->st_mode);
    uint64_t parent_hash = entry.parent == NO_ENTRY ? 0 : tree.entries[entry.parent].path_hash;

    entry.path_hash = hash_path(parent_hash, name, strlen(name));
    entry.inode_key = inode_key(status->st_dev, status->st_ino);
    // A new watch has missed what happened before it, so its number is a part of the stamp.
    entry.stamp = hash_word(hash_word(0, (uint64_t)nanoseconds_of(status->st_ctim)),
                            (uint64_t)(is_file ? watch : 0));
    entry.mode = (uint16_t)status->st_mode;
    entry.weight = (uint32_t)MIN(MAX(is_file ? status->st_size : 0, LEAST_WEIGHT), GROUP_WEIGHT);
    entry.is_left_out |=
        is_staging(name, status) || !(is_file || entry.is_removed || S_ISDIR(entry.mode) ||
                                      S_ISLNK(entry.mode) || S_ISFIFO(entry.mode));
    bool has_other_names = !S_ISDIR(entry.mode) && status->st_nlink > 1 && !entry.is_left_out;
    entry.first = has_other_names ? hash_map_add(&linked, entry.inode_key, index) : index;
    put_raw(&entries, &entry, sizeof entry);
    tree.entries = (struct entry *)entries.bytes;

    struct entry *first = &tree.entries[entry.first];
    first->is_unstable |= is_recent(status) || entry.parent == NO_ENTRY ||
                          (is_file && (watch < 0 || writers_is_open(entry.inode_key)));
    first->was_written |= is_file && writers_has_closed(watch, name);
    return index;
}

static int compare_names(const void *first, const void *second) {
    const char *text = (const char *)names.bytes;
    return strcmp(text + *(const uint32_t *)first, text + *(const uint32_t *)second);
}

// Appends the offsets of a folder's names to `listings`. Returns how many, or a negative errno.
static long push_listing(int folder) {
    size_t offset = names.size;
    long count = put_names(&names, folder, UINT32_MAX);
    for (long index = 0; index < count; index++) {
        put_u32(&listings, (uint32_t)offset);
        offset += strlen((const char *)names.bytes + offset) + 1;
    }
    if (count > 0) {
        qsort(listings.bytes + listings.size - (size_t)count * sizeof(uint32_t), (size_t)count,
              sizeof(uint32_t), compare_names);
    }
    return count;
}

// A name that has gone or changed its type is no failure: its folder's ctime shows that.
static bool is_lost_race(int error) {
    return error == ENOENT || error == ENOTDIR || error == ELOOP;
}

// Adds the names that the image has in a folder and the sandbox has not.
static int list_removed(int folder, int lower, uint32_t parent) {
    size_t start = listings.size;
    long count = push_listing(lower);
    for (long position = 0; position < count; position++) {
        struct entry entry = {
            .parent = parent, .mount = tree.entries[parent].mount, .is_removed = true};
        entry.name = ((const uint32_t *)(listings.bytes + start))[position];
        const char *name = (const char *)names.bytes + entry.name;
        struct stat status;
        if (fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) < 0 && errno == ENOENT) {
            add_entry(entry, &(struct stat){0}, -1);
        }
    }
    listings.size = start;
    errno = count < 0 ? (int)-count : 0;
    return count < 0 ? -1 : 0;
}

static bool is_mount(int folder, const char *name) {
    struct statx status;
    return statx(folder, name, AT_SYMLINK_NOFOLLOW, 0, &status) == 0 &&
           (status.stx_attributes & STATX_ATTR_MOUNT_ROOT);
}

static int list_folder(int above, uint32_t parent, size_t path_length,
                       const struct baseline *baseline);

static int descend(int above, uint32_t index, size_t path_length, const struct baseline *outer,
                   const struct stat *status) {
    const char *origin;
    SCOPED_BASELINE baseline = baseline_enter(outer, tree_name(index), status, &origin);
    tree.entries[index].is_remade = baseline.is_remade;
    if (origin) {
        const char *prefix = prefix_of_mount(tree.entries[index].mount);
        tree.entries[index].origin = (uint32_t)names.size;
        put_raw(&names, prefix, strlen(prefix));
        put_u8(&names, '/');
        put_raw(&names, origin, strlen(origin) + 1);
    }
    return list_folder(above, index, path_length, &baseline);
}

// Adds what a folder holds. If every folder's ctime is older than the listing once its names have
// been used, none was moved, linked or removed meanwhile, and so no file can have been missed.
static int list_folder(int above, uint32_t parent, size_t path_length,
                       const struct baseline *baseline) {
    uint8_t mount = tree.entries[parent].mount;
    const char *name = above == AT_FDCWD ? writable_mounts[mount] : tree_name(parent);
    SCOPED_FD folder = open_quietly(above, name, FOLDER_FLAGS);
    if (folder >= 0 && baseline->lower >= 0 && list_removed(folder, baseline->lower, parent) < 0) {
        return -1;
    }
    size_t start = listings.size;
    long count = folder < 0 ? -errno : push_listing(folder);
    int watch = NOT_YET_WATCHED;
    struct stat status;

    for (long position = 0; position < count; position++) {
        struct entry entry = {.parent = parent, .mount = mount};
        entry.name = ((const uint32_t *)(listings.bytes + start))[position];
        const char *child = (const char *)names.bytes + entry.name;
        size_t length = path_length + 1 + strlen(child);
        if (fstatat(folder, child, &status, AT_SYMLINK_NOFOLLOW) < 0) {
            if (is_lost_race(errno)) {
                continue;
            }
            return -1;
        }
        if (baseline_is_unchanged(baseline, child, &status) ||
            (mount == ROOT_MOUNT && is_mount(folder, child))) {
            continue;
        }
        if (S_ISREG(status.st_mode) && watch == NOT_YET_WATCHED) {
            watch = watch_count < most_watches ? writers_watch(folder) : -1;
            watch_count += watch >= 0;
        }

        entry.is_left_out = length >= PATH_MAX;
        uint32_t index = add_entry(entry, &status, watch);
        tree.too_long = entry.is_left_out ? index : tree.too_long;
        if (S_ISDIR(status.st_mode) && !tree.entries[index].is_left_out &&
            descend(folder, index, length, baseline, &status) < 0) {
            return -1;
        }
    }

    listings.size = start;
    tree.is_consistent &= count >= 0 && fstat(folder, &status) == 0 && !is_recent(&status);
    errno = count < 0 ? (int)-count : 0;
    return count < 0 && !is_lost_race(errno) ? -1 : 0;
}

static bool is_listed(enum tree_scope scope, size_t mount) {
    if (mount != ROOT_MOUNT) {
        return scope != SCOPE_SINCE_BASE || mount == WORK_MOUNT;
    }
    return scope == SCOPE_SINCE_BASE ? baseline_has_views()
                                     : scope == SCOPE_SINCE_IMAGE && baseline_is_root_writable();
}

static int list_mounts(enum tree_scope scope, char *place) {
    int64_t called_ns = clock_ns(CLOCK_REALTIME);
    writers_collect();
    start_ns = await_tick(called_ns);

    tree = (struct tree){.is_consistent = true, .too_long = NO_ENTRY};
    entries.size = names.size = watch_count = 0;
    buffer_free(&linked.memory);
    linked = (struct hash_map){0};

    for (uint8_t mount = 0; mount <= ROOT_MOUNT; mount++) {
        if (!is_listed(scope, mount)) {
            continue;
        }
        SCOPED_BASELINE baseline = baseline_of_mount(scope, mount);
        struct entry entry = {.parent = NO_ENTRY, .name = (uint32_t)names.size, .mount = mount};
        struct stat status;
        put_raw(&names, strcpy(place, prefix_of_mount(mount)), strlen(prefix_of_mount(mount)) + 1);
        if (stat(writable_mounts[mount], &status) < 0 ||
            list_folder(AT_FDCWD, add_entry(entry, &status, -1), strlen(place), &baseline) < 0) {
            return -1;
        }
    }
    return 0;
}

// A mount and a large file are groups of their own, so that a change beside one does not read it.
static bool stands_alone(const struct entry *entry) {
    return entry->parent == NO_ENTRY || entry->weight == GROUP_WEIGHT;
}

// Adds the group that begins at `start`, and returns its end.
static uint32_t add_group(uint32_t start) {
    struct group group = {.start = start, .end = start};
    uint32_t weight = 0;
    bool is_unstable = false;
    bool was_written = writers_have_overflowed();

    for (bool is_last = false; group.end < tree.entry_count; group.end++) {
        const struct entry *entry = &tree.entries[group.end];
        const struct entry *first = &tree.entries[entry->first];
        if (entry->is_left_out) {
            continue;
        }
        if (is_last || (group.identity != 0 && stands_alone(entry))) {
            break;
        }
        group.identity = hash_word(hash_word(group.identity, entry->path_hash), entry->inode_key);
        group.identity =
            hash_word(group.identity, first->path_hash + (entry->origin || entry->is_remade));
        group.stamp = hash_word(group.stamp, entry->stamp);
        group.has_links |= first != entry;
        is_unstable |= first->is_unstable;
        was_written |= first->was_written;
        weight = MIN(weight + entry->weight, GROUP_WEIGHT);
        is_last = stands_alone(entry) ||
                  (weight >= LEAST_GROUP_WEIGHT && entry->path_hash % GROUP_WEIGHT < entry->weight);
    }

    group.stamp = is_unstable ? 0 : hash_word(group.stamp, group.identity);
    if (!is_unstable && !was_written && hash_map_get(&known, group.stamp) != NOT_FOUND) {
        group.state = GROUP_UNCHANGED;
    } else if (hash_map_get(&known, group.identity) != NOT_FOUND) {
        group.state = GROUP_ALREADY_READ;
    }
    if (group.identity != 0) {
        put_raw(&groups, &group, sizeof group);
        tree.group_count++;
    }
    return group.end;
}

struct tree_order tree_take_order(struct reader *order) {
    struct tree_order taken = {.scope = take_u8(order)};
    taken.pause = take_u8(order);
    taken.others.instances = take_u32(order);
    taken.others.watches = take_u32(order);
    taken.known = take_bytes(order);
    return taken;
}

int tree_list(struct tree_order order, char *place) {
    most_watches = writers_most_watches(order.others);
    while (order.known.left > 0) {
        hash_map_add(&known, take_u64(&order.known), 0);
    }

    int attempts = order.pause == PAUSE_NONE ? 1 : PAUSED_ATTEMPTS;
    do {
        pause_guests(order.pause);
        if (list_mounts(order.scope, place) < 0) {
            return -1;
        }
    } while (!tree.is_consistent && --attempts > 0);

    for (uint32_t start = 0; start < tree.entry_count;) {
        start = add_group(start);
    }
    tree.groups = (struct group *)groups.bytes;
    return 0;
}

void tree_send_groups(void) {
    SCOPED_BUFFER table = {0};
    put_u8(&table, tree.is_consistent);
    put_u32(&table, watch_count);
    put_u32(&table, tree.group_count);
    for (const struct group *group = tree.groups; group < tree.groups + tree.group_count; group++) {
        put_u64(&table, group->stamp);
        put_u64(&table, group->identity);
        put_u8(&table, group->state);
        put_u8(&table, group->has_links);
    }
    fwrite(table.bytes, 1, table.size, stdout);
    fflush(stdout);
}

static size_t write_path(uint32_t index, char *path) {
    uint32_t parent = tree.entries[index].parent;
    size_t length = parent == NO_ENTRY ? 0 : write_path(parent, path);
    snprintf(path + length, PATH_MAX - length, "%s%s", length > 0 ? "/" : "", tree_name(index));
    return length + strlen(path + length);
}

void tree_path(uint32_t index, char *path) {
    write_path(index, path);
}

// The entry after the previous one is tried first. A sorted checkpoint then seldom needs the map.
uint32_t tree_find(const char *path, size_t length) {
    static uint32_t latest;
    uint64_t hash = hash_path(0, path, length);
    if (latest + 1 < tree.entry_count && tree.entries[latest + 1].path_hash == hash) {
        return ++latest;
    }
    for (uint32_t index = by_path.count > 0 ? NO_ENTRY : 0; index < tree.entry_count; index++) {
        hash_map_add(&by_path, tree.entries[index].path_hash, index);
    }
    uint32_t found = hash_map_get(&by_path, hash);
    return found == NOT_FOUND ? NO_ENTRY : (latest = found);
}

static int open_folder(uint32_t index) {
    const struct entry *entry = &tree.entries[index];
    if (entry->parent == NO_ENTRY) {
        return open(writable_mounts[entry->mount], FOLDER_FLAGS);
    }
    SCOPED_FD parent = open_folder(entry->parent);
    return parent < 0 ? -1 : openat(parent, tree_name(index), FOLDER_FLAGS);
}

// Opens the folder that holds an entry. The descriptor is only lent, until the next call.
static int tree_parent(uint32_t index) {
    static uint32_t latest;
    static int fd = -1;
    if (fd < 0 || latest != tree.entries[index].parent) {
        close_scoped(&fd);
        fd = open_folder(latest = tree.entries[index].parent);
    }
    return fd;
}

int tree_remove(uint32_t index) {
    int parent = tree_parent(index);
    const char *name = tree_name(index);
    struct stat before;
    if (parent < 0 || fstat(parent, &before) < 0) {
        return is_lost_race(errno) ? 0 : -1;
    }
    bool is_gone =
        unlinkat(parent, name, 0) == 0 || errno == ENOENT || remove_folder(parent, name) == 0;
    keep_time(parent, &before);
    return is_gone ? 0 : -1;
}

int tree_open(uint32_t index, struct stat *status) {
    int fd = -1;
    if (tree.entries[index].parent == NO_ENTRY) {
        fd = open_folder(index);
    } else if ((fd = tree_parent(index)) >= 0) {
        fd = openat(fd, tree_name(index), O_PATH | O_NOFOLLOW);
    }

    if (fd >= 0 && fstat(fd, status) == 0 &&
        inode_key(status->st_dev, status->st_ino) == tree.entries[index].inode_key) {
        return fd;
    }
    errno = fd >= 0 || is_lost_race(errno) ? ENOENT : errno;
    close_scoped(&fd);
    return -1;
}
