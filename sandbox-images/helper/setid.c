#include "setid.h"

#include "folders.h"
#include "support.h"

#include <dirent.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define MAX_DEPTH 64

// The one writable mount that honours the bits, and where an image would have a program that is
// meant to be used. A whole image takes too long to search, and nearly all have su and passwd,
// which need a password and a writable root.
static const char *const places[] = {"/work", "/usr/local/bin", "/usr/bin/sudo", "/usr/bin/doas"};

// Also true where it cannot tell.
static bool has_program(int parent, const char *name, const struct identity *identity, int depth) {
    struct stat status;
    if (fstatat(parent, name, &status, AT_SYMLINK_NOFOLLOW) < 0) {
        return false;
    }
    if (!S_ISDIR(status.st_mode)) {
        return ((status.st_mode & S_ISUID) && status.st_uid != identity->uid) ||
               ((status.st_mode & S_ISGID) && status.st_gid != identity->gid);
    }

    int fd = depth < MAX_DEPTH ? open_quietly(parent, name, FOLDER_FLAGS) : -1;
    DIR *folder = fd < 0 ? NULL : fdopendir(fd);
    if (!folder) {
        return true;
    }
    bool is_found = false;
    for (struct dirent *entry; !is_found && (entry = readdir(folder));) {
        is_found = !is_dots(entry->d_name) && has_program(fd, entry->d_name, identity, depth + 1);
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
    for (size_t index = 0; !is_in_reach && index < COUNT_OF(places); index++) {
        struct statvfs mount;
        is_in_reach = statvfs(places[index], &mount) == 0 && !(mount.f_flag & ST_NOSUID) &&
                      has_program(AT_FDCWD, places[index], identity, 0);
    }
    return is_in_reach;
}
