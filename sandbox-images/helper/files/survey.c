#include "survey.h"

#include "../core/support.h"
#include "baseline.h"
#include "digest.h"
#include "items.h"
#include "tree.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define PAGE_BYTES 4096
// The kernel gives a page to a link's target that is longer than this.
#define INLINE_TARGET_BYTES 127
#define ATTRIBUTE_OVERHEAD_BYTES 40
#define REPORT_EVERY_BYTES (4u << 20)

// One with no length ends the file.
struct __attribute__((packed)) chunk {
    struct extent extent;
    uint8_t sha256[SHA256_BYTES];
};

// The checkpoint's group whose items are arriving.
static struct {
    uint32_t number;
    // The server knows that its files have the right content.
    bool is_trusted;
    // So far its items are exactly the entries from `start` up to `next`.
    bool matches;
    uint32_t start;
    uint32_t next;
} current;

static void answer(enum survey_answer type, uint32_t first, uint32_t second) {
    fwrite((uint32_t[]){type, first, second}, sizeof(uint32_t), 3, stdout);
}

// Hashing can take long, and the server gives up on a job that stays silent.
static void note_read(size_t count) {
    static size_t unreported;
    if ((unreported += count) >= REPORT_EVERY_BYTES) {
        unreported = 0;
        answer(ANSWER_PROGRESS, 0, 0);
        fflush(stdout);
    }
}

// Reading a hole through a mapping gives it pages, so one in the checkpoint may be zeros here.
static bool is_all_zeros(int fd, off_t at, off_t end) {
    static const uint8_t zeros[PAGE_BYTES];
    uint8_t bytes[PAGE_BYTES];
    while (at < end && (at = lseek(fd, at, SEEK_DATA)) >= 0 && at < end) {
        ssize_t count =
            pread(fd, bytes, end - at < PAGE_BYTES ? (size_t)(end - at) : PAGE_BYTES, at);
        if (count <= 0 || memcmp(bytes, zeros, (size_t)count) != 0) {
            return false;
        }
        note_read((size_t)count);
        at += count;
    }
    return at >= 0 || errno == ENXIO;
}

// Takes a file's chunks, and adds up the room that they need. Returns 1 if `fd` has exactly those
// bytes, 0 if not or if there is no `fd`, and -1 with errno on failure.
static int compare_chunks(int fd, off_t size, uint64_t *room) {
    bool is_same = fd >= 0;
    struct chunk chunk;
    for (off_t end = 0; take_input(&chunk, sizeof chunk) == 0;) {
        off_t offset = (off_t)chunk.extent.offset;
        if (chunk.extent.length == 0) {
            return is_same && is_all_zeros(fd, end, size);
        }

        uint8_t digest[SHA256_BYTES];
        is_same = is_same && is_all_zeros(fd, end, offset) &&
                  sha256_of(fd, offset, chunk.extent.length, digest) &&
                  memcmp(digest, chunk.sha256, sizeof digest) == 0;
        note_read(fd >= 0 ? chunk.extent.length : 0);
        end = offset + chunk.extent.length;
        *room += (chunk.extent.length + PAGE_BYTES - 1u) / PAGE_BYTES * PAGE_BYTES;
    }
    return -1;
}

static bool has_target(int handle, const char *target) {
    char text[PATH_MAX];
    ssize_t size = readlinkat(handle, "", text, sizeof text);
    return size == (ssize_t)strlen(target) && memcmp(text, target, (size_t)size) == 0;
}

static bool is_link_to(const struct entry *entry, const char *target) {
    uint32_t index = tree_find(target, strlen(target));
    const struct entry *other = index == NO_ENTRY ? NULL : &tree.entries[index];
    return other && other->is_wanted && !other->is_replaced && other->first == entry->first;
}

// Whether the entry can stay as the item's file, whatever its owner, mode, time and attributes.
// `entry` is NULL if there is none to compare with. Returns as compare_chunks does.
static int compare_content(const struct item *item, const struct entry *entry, int handle,
                           const struct stat *status, uint64_t *room) {
    // A file that stays for an earlier item cannot also be this one, which is a separate file.
    bool is_free = entry && !tree.entries[entry->first].is_kept;
    switch (item->header.kind) {
    case ITEM_FILE: {
        bool is_candidate =
            is_free && S_ISREG(entry->mode) && (uint64_t)status->st_size == item->header.size;
        SCOPED_FD fd = is_candidate && !current.is_trusted ? reopen_to_read(handle) : -1;
        int result = compare_chunks(fd, (off_t)item->header.size, room);
        return result == 0 ? is_candidate && current.is_trusted : result;
    }
    case ITEM_SYMLINK:
        *room = strlen(item->target) > INLINE_TARGET_BYTES ? PAGE_BYTES : 0;
        return is_free && S_ISLNK(entry->mode) && has_target(handle, item->target);
    case ITEM_LINK:
        return entry && is_link_to(entry, item->target);
    case ITEM_FIFO:
        return is_free && S_ISFIFO(entry->mode);
    default:
        return entry != NULL;
    }
}

static uint64_t inodes_for_attributes(struct reader attributes) {
    uint64_t bytes = attributes.left;
    for (; attributes.left > 0; bytes += ATTRIBUTE_OVERHEAD_BYTES) {
        take_string(&attributes);
        take_bytes(&attributes);
    }
    return (bytes + INODE_BYTES - 1) / INODE_BYTES;
}

// Counts what it takes to stage the item, with the folders above it.
static void add_needs(struct survey *survey, const struct item *item, uint64_t room) {
    // The mounts differ in their first letters.
    size_t mount = MOUNT_COUNT - 1;
    while (mount > 0 && *item->path != writable_mounts[mount][1]) {
        mount--;
    }
    survey->needs[mount].bytes += room;
    survey->needs[mount].inodes += 1 + inodes_for_attributes(item->attributes);

    const char *slash = strrchr(item->path, '/');
    uint32_t above = slash ? tree_find(item->path, (size_t)(slash - item->path)) : NO_ENTRY;
    for (; above != NO_ENTRY && !tree.entries[above].is_mirrored;
         above = tree.entries[above].parent) {
        tree.entries[above].is_mirrored = true;
        survey->needs[mount].inodes++;
    }
}

static void note_match(uint32_t index, bool is_exact) {
    if (current.start == NO_ENTRY) {
        current.start = current.next = index;
    }
    current.matches &= is_exact && index == current.next;
    do {
        current.next++;
    } while (current.next < tree.entry_count && tree.entries[current.next].is_left_out);
}

// Returns 1 if the item has to be sent, 0 if not, and -1 with errno on failure.
static int compare_item(struct survey *survey, struct item *item) {
    enum item_kind kind = item->header.kind;
    uint32_t index = tree_find(item->path, strlen(item->path));
    struct entry *entry = index == NO_ENTRY ? NULL : &tree.entries[index];
    // A folder where a file should be, or the reverse, is removed like any other that is unwanted.
    if (entry && (entry->is_left_out || S_ISDIR(entry->mode) != (kind == ITEM_DIRECTORY))) {
        entry = NULL;
    }
    // An import may have several items for a path, of which the last stands.
    bool is_repeat = entry && entry->is_wanted && kind != ITEM_DIRECTORY;

    struct stat status;
    uint64_t room = 0;
    SCOPED_FD handle = entry && !is_repeat ? tree_open(index, &status) : -1;
    int stays = compare_content(item, handle < 0 ? NULL : entry, handle, &status, &room);
    if (stays < 0) {
        return -1;
    }
    if (entry && entry->parent == NO_ENTRY) {
        adjust_owner_of_mount(item);
    }
    // A sandbox with a single id can give a file no other. That must show before anything changes.
    if (geteuid() != 0 && (item->header.uid != geteuid() || item->header.gid != getegid())) {
        errno = EINVAL;
        return -1;
    }

    bool is_exact = stays && (kind == ITEM_LINK || is_described(item, handle, &status));
    // To give one of the image's files another time or mode is to copy it, which needs room.
    if (stays && !is_exact && kind == ITEM_FILE && baseline_is_shared(item->path)) {
        stays = false;
    }
    note_match(index, is_exact && (kind == ITEM_LINK) == (entry->first != index));
    if (entry) {
        entry->is_wanted = true;
        entry->is_replaced = !stays && kind != ITEM_DIRECTORY;
        tree.entries[entry->first].is_kept |= stays;
    }
    // A folder's time is set in any case, since it moves when its names do.
    if (stays && (!is_exact || kind == ITEM_DIRECTORY)) {
        put_item(&survey->descriptions, item);
    } else if (!stays) {
        add_needs(survey, item, room);
    }
    return !stays;
}

// Tells the server if the group that has just ended is one of the tree's, so that it learns the
// stamp.
static void end_group(void) {
    uint32_t low = 0;
    for (uint32_t high = tree.group_count; current.matches && high - low > 1;) {
        uint32_t middle = (low + high) / 2;
        *(tree.groups[middle].start <= current.start ? &low : &high) = middle;
    }
    const struct group *group = &tree.groups[low];
    if (current.matches && group->start == current.start && group->end == current.next) {
        answer(ANSWER_MATCHES, current.number, low);
    }
}

// In a GROUP item, `uid` is its number, and `mode` says what the server knows of it. For
// SURVEY_KEEP, `gid` is the number of the tree's group that is equal to it.
static void begin_group(const struct item_header *header) {
    current.number = header->uid;
    current.is_trusted = header->mode == SURVEY_TRUST;
    current.matches = header->mode == SURVEY_COMPARE;
    current.start = NO_ENTRY;
    if (header->mode != SURVEY_KEEP) {
        return;
    }

    if (header->gid >= tree.group_count) {
        die("a group that the tree does not have");
    }
    const struct group *group = &tree.groups[header->gid];
    for (struct entry *entry = &tree.entries[group->start]; entry < &tree.entries[group->end];
         entry++) {
        entry->is_wanted = entry->is_kept = !entry->is_left_out;
    }
}

int survey_take(struct survey *survey, char *place) {
    struct item item = {.path = place};
    items_come_from(NULL);

    for (uint32_t number = 0; take_item(&item) == 0;) {
        if (item.header.kind == ITEM_END) {
            end_group();
            answer(ANSWER_END, 0, 0);
            fflush(stdout);
            return 0;
        }
        if (item.header.kind == ITEM_GROUP) {
            end_group();
            begin_group(&item.header);
            continue;
        }

        int differs = compare_item(survey, &item);
        if (differs < 0) {
            return -1;
        }
        if (differs) {
            answer(ANSWER_DIFFERS, number, 0);
        }
        number++;
    }
    return -1;
}
