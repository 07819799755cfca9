// Writing items (transfer.h) to standard output, through stdio.
#pragma once

#include "../core/protocol.h"
#include "transfer.h"

#include <sys/stat.h>

struct sending {
    const char *path;
    // If the file has been sent under another name, that name.
    const char *first_path;
    struct reader attributes;
    // A file that loses bytes while it is read then ends where the reading did. Otherwise that is
    // ESTALE. What a file gains meanwhile is left out in either case.
    bool may_shrink;
};

// Once, before anything is written.
void send_begin(void);

// Whether the server has ended the job's input.
bool send_is_cancelled(void);

// For an item that says what has become of a name: ITEM_REMOVED or ITEM_MOVE.
void send_change(enum item_kind kind, const char *path, const char *target);

// `handle` may be O_PATH. Sockets and devices are left out. Returns 0 or an errno.
int send_item(const struct sending *sending, int handle, const struct stat *status);
