// Which of the host's user and group ids a container gets.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

enum id_source {
    IDS_OF_ROOT,     // we are root, and take ranges that no account uses
    IDS_SUBORDINATE, // ranges that /etc/subuid and /etc/subgid grant to our user
    IDS_SINGLE,      // only our own, which a container sees as SINGLE_ID
};

enum {
    SINGLE_ID = 1000
};

struct id_range {
    uid_t first;  // as the launcher's user namespace sees it, for users and groups alike
    int claim_fd; // keeps other containers off the range; -1 when it is shared
    bool is_shared_for_files;
    bool is_root_ours; // its id 0 is our own user's
};

// Only the machine's root can show files on disk with other owners than they have. So with
// subordinate ids, a container that is to own such files needs the very ids that they have.
enum id_needs {
    NEEDS_ANY_IDS,
    NEEDS_IDS_OF_LAYERS, // the range that containers share
    NEEDS_IDS_OF_IMAGES, // that range, but with our own user as root
};

// Finds the best source. This may move the launcher into a user namespace of its own.
void ids_prepare(void);
enum id_source ids_source(void);

bool ids_claim(struct id_range *range, enum id_needs needs);
void ids_release(struct id_range *range);

// Between these two, a new user namespace belongs to the range's first user.
bool ids_act_as_owner(const struct id_range *range);
void ids_act_as_launcher(void);

bool ids_write_maps(const struct id_range *range, pid_t child);

// From here on, what this process makes belongs to the container's root. It keeps its capabilities.
void ids_make_files_as_root_of(const struct id_range *range);

// For chown: the owner of a new layer's folder, or -1 to leave it ours.
uid_t ids_owner_of_layers(void);

// As root: a user namespace that maps the ids in layers to the range. Ends the process on failure.
int ids_open_layer_mapping(const struct id_range *range);

void ids_list_unenforced(const struct id_range *range, char *lines, size_t size);
