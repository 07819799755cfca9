#include "setid.h"

#include "../core/support.h"
#include "../files/folders.h"

#include <dirent.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define MAX_WORK_DEPTH 64
// A whole image takes too long to search, at 2 ms for 1,000 files. This reaches /opt/NAME/bin/FILE.
#define IMAGE_DEPTH 4
// For each folder at the top of an image, so that a data set does not hold up every command.
#define MAX_IMAGE_ENTRIES 10000

// Large folders that hold no program to be run by its name, and /work, which is searched apart.
static const char *const skipped_folders[] = {
    "etc", "include", "lib", "lib32", "lib64", "libexec", "node_modules", "share", "var", "work",
};

// Nearly every image has some of these. They need a password, a writable root or a capability that
// no guest has.
static const char *const stock_programs[] = {
    "chage",     "chfn",     "chsh",   "crontab",     "expiry",
    "gpasswd",   "mount",    "newgrp", "passwd",      "pam_extrausers_chkpwd",
    "ssh-agent", "su",       "umount", "unix_chkpwd", "wall",
    "write",     "write.ul",
};

struct search {
    const struct identity *identity;
    bool is_image;
    // It is in /bin, /usr/sbin or the like, and not as deep as /usr/local/bin.
    bool is_in_system_folder;
};

static int entries_left;

static bool is_among(const char *name, const char *const *names, size_t count) {
    for (size_t index = 0; index < count; index++) {
        if (strcmp(name, names[index]) == 0) {
            return true;
        }
    }
    return false;
}

static bool honours_bits(int fd) {
    struct statvfs mount;
    return fstatvfs(fd, &mount) < 0 || !(mount.f_flag & ST_NOSUID);
}

static bool folder_has_program(int parent, const char *name, struct search search, int depth);

static bool has_program(int parent, const struct dirent *entry, struct search search, int depth) {
    const char *name = entry->d_name;
    struct stat status;
    if (is_dots(name) || entry->d_type == DT_LNK ||
        fstatat(parent, name, &status, AT_SYMLINK_NOFOLLOW) < 0) {
        return false;
    }
    if (S_ISDIR(status.st_mode)) {
        return !(search.is_image && is_among(name, skipped_folders, COUNT_OF(skipped_folders))) &&
               folder_has_program(parent, name, search, depth);
    }
    return (((status.st_mode & S_ISUID) && status.st_uid != search.identity->uid) ||
            ((status.st_mode & S_ISGID) && status.st_gid != search.identity->gid)) &&
           !(search.is_in_system_folder &&
             is_among(name, stock_programs, COUNT_OF(stock_programs)));
}

// In /work, it is also true where it cannot tell.
static bool folder_has_program(int parent, const char *name, struct search search, int depth) {
    int fd = depth > 0 ? open_quietly(parent, name, FOLDER_FLAGS) : -1;
    DIR *folder = fd < 0 ? NULL : fdopendir(fd);
    if (!folder) {
        return !search.is_image;
    }

    search.is_in_system_folder =
        search.is_image && depth > 1 && (strcmp(name, "bin") == 0 || strcmp(name, "sbin") == 0);
    // This also keeps the search out of /proc, /tmp and all of the image host.
    bool is_found = false;
    if (honours_bits(fd)) {
        for (struct dirent *entry; !is_found && (entry = readdir(folder));) {
            if (search.is_image && depth == IMAGE_DEPTH) {
                entries_left = MAX_IMAGE_ENTRIES;
            } else if (search.is_image && --entries_left < 0) {
                break;
            }
            is_found = has_program(fd, entry, search, depth - 1);
        }
    }
    closedir(folder);
    return is_found;
}

bool setid_is_in_reach(const struct identity *identity) {
    // The helper is not root only in a sandbox that has a single id.
    if (getuid() != 0) {
        return false;
    }

    // Root, and a user with a second group, can make such a program as they go.
    bool is_in_reach = identity->uid == 0;
    for (uint32_t index = 0; index < identity->group_count; index++) {
        is_in_reach |= identity->groups[index] != identity->gid;
    }
    // /work is the one writable mount that honours the bits.
    struct search work = {.identity = identity};
    struct search image = {.identity = identity, .is_image = true};
    return is_in_reach || folder_has_program(AT_FDCWD, "/work", work, MAX_WORK_DEPTH) ||
           folder_has_program(AT_FDCWD, "/", image, IMAGE_DEPTH);
}
