#include "leftovers.h"

#include "../core/process_list.h"
#include "../core/support.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/xattr.h>
#include <unistd.h>

#define SOCKET_WAIT_NS (100 * NANOSECONDS_PER_MILLISECOND)

// What follows the label in the start of a file, or NULL. It is valid until the next call.
static const char *text_after(const char *path, const char *label) {
    static char text[2048];
    SCOPED_FD fd = open(path, O_RDONLY);
    ssize_t size = fd < 0 ? -1 : read(fd, text, sizeof text - 1);
    text[size < 0 ? 0 : size] = '\0';

    const char *found = strstr(text, label);
    return found ? found + strlen(label) : NULL;
}

static bool has_only_heading(const char *path) {
    const char *rows = text_after(path, "\n");
    return rows && *rows == '\0';
}

static bool counts_zero(const char *path, const char *label) {
    const char *count = text_after(path, label);
    return count && strtoull(count, NULL, 10) == 0;
}

// The kernel's count can lag a moment behind the end of a command.
static bool has_sockets(void) {
    for (int64_t start_ns = monotonic_ns(); monotonic_ns() - start_ns < SOCKET_WAIT_NS;) {
        if (counts_zero("/proc/net/sockstat", "sockets: used")) {
            return false;
        }
        pause_since(start_ns);
    }
    return true;
}

bool has_leftovers(void) {
    SCOPED_PROCESS_LIST all = process_list_below(1);

    // Where no packet has ever passed, no port is in TIME_WAIT.
    return all.count != 1 || !has_only_heading("/proc/sysvipc/msg") ||
           !has_only_heading("/proc/sysvipc/sem") || !has_only_heading("/proc/sysvipc/shm") ||
           !counts_zero("/proc/net/dev", " lo:") || listxattr("/work", NULL, 0) > 0 ||
           has_sockets();
}
