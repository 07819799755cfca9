// One attempt at saving the writable mounts: the table of groups (tree.h), and then the items of
// each group that the server does not have, on standard output.
//
// A group ends with an END item, whose mode is 1 if one of its files could no longer be found.
// After that, or a listing that was not consistent, the server tries again and has more guests
// paused. Groups that it has read by then are not read again, so each attempt is shorter than the
// last.
#include "../core/support.h"
#include "attributes.h"
#include "send.h"
#include "tree.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>

// Returns 0 or an errno.
static int send_entry(uint32_t index, const char *path) {
    if (tree.entries[index].is_removed || tree.entries[index].is_remade) {
        send_change(ITEM_REMOVED, path, "");
    }
    if (tree.entries[index].is_removed) {
        return 0;
    }
    if (tree_origin(index)) {
        send_change(ITEM_MOVE, path, tree_origin(index));
    }

    static char first_path[PATH_MAX];
    struct sending sending = {.path = path, .may_shrink = true};
    struct stat status;
    SCOPED_FD handle = tree_open(index, &status);
    if (handle < 0) {
        return errno;
    }

    if (tree.entries[index].first != index) {
        tree_path(tree.entries[index].first, first_path);
        sending.first_path = first_path;
    } else if (attributes_read(handle, &sending.attributes) < 0) {
        return errno;
    }
    return send_item(&sending, handle, &status);
}

static int send_group(const struct group *group, char *place) {
    struct item_header end = {.kind = ITEM_END};
    for (uint32_t index = group->start; index < group->end; index++) {
        if (tree.entries[index].is_left_out) {
            continue;
        }
        tree_path(index, place);
        int error = send_entry(index, place);
        if (error && error != ENOENT) {
            return error;
        }
        end.mode |= error == ENOENT;
    }
    fwrite(&end, sizeof end, 1, stdout);
    return send_is_cancelled() ? ECANCELED : 0;
}

int checkpoint(struct reader order, char *place) {
    if (tree_list(tree_take_order(&order), place) < 0) {
        return errno;
    }
    if (tree.too_long != NO_ENTRY) {
        tree_path(tree.too_long, place);
        return ENAMETOOLONG;
    }

    send_begin();
    tree_send_groups();
    int error = 0;
    for (uint32_t index = 0; !error && index < tree.group_count; index++) {
        error = tree.groups[index].state == GROUP_NEW ? send_group(&tree.groups[index], place) : 0;
    }
    fflush(stdout);
    return error;
}
