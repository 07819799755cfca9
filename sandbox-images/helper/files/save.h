// Giving a name new content. On failure, which is -1 with errno, the old content is whole.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

struct owner {
    uid_t uid;
    gid_t gid;
};

struct content {
    const uint8_t *bytes;
    size_t size;
    // The file that `bytes` maps, whose room is given back as they are written. Or -1.
    int staged;
};

// Puts a new file in place of whatever has the name.
int replace_file(int parent, const char *name, struct content content, mode_t mode,
                 struct owner owner);

// As an editor does: through links, and into the file that is there. `owner` is for a new one.
int save_file(int parent, const char *name, struct content content, struct owner owner);
