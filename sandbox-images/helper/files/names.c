// Removing and renaming. They are jobs, since a large folder takes long and guests control the
// paths.
#include "folders.h"
#include "transfer.h"

#include <errno.h>
#include <linux/fs.h>
#include <sys/syscall.h>
#include <unistd.h>

int remove_path(struct reader order, char *place) {
    (void)place;
    bool is_recursive = take_u8(&order);
    const char *path = take_string(&order);
    if (unlink(path) == 0 || (errno == EISDIR && rmdir(path) == 0)) {
        return 0;
    }
    // A mount point gives EBUSY instead, so /work is not emptied by an attempt that must fail.
    return errno == ENOTEMPTY && is_recursive && remove_folder(AT_FDCWD, path) == 0 ? 0 : errno;
}

int rename_path(struct reader order, char *place) {
    (void)place;
    unsigned flags = take_u8(&order) ? 0 : RENAME_NOREPLACE;
    const char *from = take_string(&order);
    const char *to = take_string(&order);
    return syscall(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, flags) == 0 ? 0 : errno;
}
