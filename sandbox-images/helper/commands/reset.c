// RESET: /work as a test is to find it, in a sandbox where no guest can run.
//
// With nobody to interfere, the helper does this itself and makes the items in place. A job for it
// would cost more than most tests do.
#include "../core/requests.h"
#include "../core/support.h"
#include "../files/baseline.h"
#include "../files/folders.h"
#include "../files/items.h"
#include "leftovers.h"
#include "watchdog.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// The functions up to handle_reset return -1 with errno on failure.

// EBUSY means that the sandbox cannot be made as it was when it was new.
static int empty_sandbox(void) {
    static const char *const writable[] = {"/work", "/tmp", "/dev/shm", "/dev/mqueue"};
    // An image may lack these.
    static const char *const optional[] = {"/var/tmp", "/run/lock", "/run/postgresql"};
    watchdog_await_cleanup();
    // Nothing brings back the image's own files in /work, or a root that has been written.
    if (baseline_has_work() || baseline_is_root_writable() || has_leftovers()) {
        errno = EBUSY;
        return -1;
    }

    for (size_t index = 0; index < COUNT_OF(writable); index++) {
        if (empty_folder(AT_FDCWD, writable[index]) < 0) {
            return -1;
        }
    }
    for (size_t index = 0; index < COUNT_OF(optional); index++) {
        if (is_folder(AT_FDCWD, optional[index]) && empty_folder(AT_FDCWD, optional[index]) < 0) {
            return -1;
        }
    }
    return 0;
}

static int fill_work(struct reader *request, char *place) {
    uid_t owner = take_u32(request);
    mode_t mode = take_u32(request);
    SCOPED_FD work = open("/work", FOLDER_FLAGS);
    if (work < 0 || fchown(work, owner, owner) < 0 || fchmod(work, mode) < 0) {
        return -1;
    }

    const struct unpacking unpacking = {
        .destinations = &(struct destination){.prefix = "", .folder = work},
        .destination_count = 1,
        .items = request,
        .replaces_any = true,
    };
    return request->left > 0 ? make_items(&unpacking, place) : 0;
}

void handle_reset(struct reader *request, struct buffer *reply) {
    char place[PATH_MAX] = "";
    bool was_used = take_u8(request);
    bool has_failed = (was_used && empty_sandbox() < 0) || fill_work(request, place) < 0;
    put_u32(reply, has_failed ? (uint32_t)errno : 0);
    put_bytes(reply, place, strlen(place));
}
