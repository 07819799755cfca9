#include "attributes.h"

#include "../core/support.h"

#include <errno.h>
#include <linux/limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/xattr.h>

static struct buffer names;
static struct buffer sorted;
static struct buffer encoded;

static int compare_names(const void *first, const void *second) {
    return strcmp(*(const char *const *)first, *(const char *const *)second);
}

// Returns the names that are kept, in order and ending with NULL, or else NULL with errno.
static const char **list_names(const char *path) {
    char *list = (char *)buffer_reserve(&names, XATTR_LIST_MAX);
    // Asking for the size first is much quicker, and nearly always gives 0.
    ssize_t size = listxattr(path, NULL, 0);
    size = size > 0 ? listxattr(path, list, XATTR_LIST_MAX) : size;
    if (size < 0 && errno != EOPNOTSUPP) {
        return NULL;
    }

    sorted.size = 0;
    for (const char *name = list; name - list < size; name += strlen(name) + 1) {
        if (strncmp(name, "user.", 5) == 0 || strncmp(name, "system.posix_acl_", 17) == 0) {
            put_raw(&sorted, &name, sizeof name);
        }
    }
    put_raw(&sorted, &(const char *){NULL}, sizeof(char *));
    qsort(sorted.bytes, sorted.size / sizeof(char *) - 1, sizeof(char *), compare_names);
    return (const char **)sorted.bytes;
}

int attributes_read(int handle, struct reader *attributes) {
    static char value[XATTR_SIZE_MAX];
    const struct handle_path path = path_of(handle);
    const char **name = list_names(path.text);

    for (encoded.size = 0; name && *name; name++) {
        ssize_t size = getxattr(path.text, *name, value, sizeof value);
        if (size >= 0) {
            put_bytes(&encoded, *name, strlen(*name) + 1);
            put_bytes(&encoded, value, (size_t)size);
        } else if (errno != ENODATA) {
            return -1;
        }
        if (encoded.size > MAX_ATTRIBUTE_BYTES) {
            errno = E2BIG;
            return -1;
        }
    }
    *attributes = (struct reader){encoded.bytes, encoded.size};
    return name ? 0 : -1;
}

int attributes_write(int handle, struct reader attributes) {
    const struct handle_path path = path_of(handle);
    const char **old = list_names(path.text);
    for (; old && *old; old++) {
        removexattr(path.text, *old);
    }

    while (attributes.left > 0) {
        const char *name = take_string(&attributes);
        struct reader value = take_bytes(&attributes);
        if (setxattr(path.text, name, value.next, value.left, 0) < 0 && errno != EOPNOTSUPP) {
            return -1;
        }
    }
    return old ? 0 : -1;
}
