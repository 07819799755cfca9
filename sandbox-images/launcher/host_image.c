// The launcher builds the image once, on a tmpfs in a mount namespace of its own, and again when
// the machine's packages change. A container inherits it with its copy of that namespace, and only
// has to bind the few folders at its top. Containers that are running keep the image that they
// have.
//
// The launcher may be the machine's root, and the image has links that lead to the machine's own
// folders. So nothing is made or mounted beyond a link, and each mount is made read-only at once.
#include "host_image.h"

#include "ids.h"
#include "policy.h"
#include "support.h"
#include "tree.h"

#include <dirent.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// A folder that every machine has, and that neither the launcher nor a container needs.
#define IMAGE_ROOT "/dev/pts"
#define EMPTY_FILE IMAGE_ROOT "/tmp/file"

// Where a container has the image's /etc. It is as deep, so relative links lead to the same places.
#define SHARED_ETC ".etc"

enum {
    MAX_COPY_BYTES = 4 * 1024 * 1024
};

static char *const *added_paths;
static int namespace_error;
static bool is_mounted;
static bool is_complete;
static uint64_t fingerprint;

// Takes a path of the machine's, and what lstat says of it. Returns false with errno on failure.
typedef bool path_action(const char *path, const struct stat *status);

// Finds where a path of the machine's goes in the image, and makes the folders above that.
static bool make_place(const char *path, char place[PATH_MAX]) {
    if (!format_text(place, PATH_MAX, IMAGE_ROOT "%s", path)) {
        return false;
    }
    for (char *slash = place + strlen(IMAGE_ROOT); (slash = strchr(slash + 1, '/')) != NULL;) {
        struct stat status;
        *slash = '\0';
        bool exists = lstat(place, &status) == 0;
        if (exists ? !S_ISDIR(status.st_mode) : mkdir(place, 0755) < 0) {
            errno = exists ? ENOTDIR : errno;
            return false;
        }
        *slash = '/';
    }
    return true;
}

// Shows `source`, read-only, at `path` of the image, on top of what may be there.
static bool mount_at(const char *path, const char *source, bool is_folder) {
    char place[PATH_MAX];
    struct stat status;
    if (!make_place(path, place)) {
        return false;
    }
    if (lstat(place, &status) < 0) {
        if ((is_folder ? mkdir(place, 0755) : mknod(place, S_IFREG | 0644, 0)) < 0) {
            return false;
        }
    } else if (S_ISLNK(status.st_mode)) {
        errno = EEXIST;
        return false;
    }

    struct mount_attr read_only = {.attr_set = MOUNT_ATTR_RDONLY};
    return mount(source, place, NULL, MS_BIND | MS_REC, NULL) == 0 &&
           set_mount_attributes(AT_FDCWD, place, AT_RECURSIVE, read_only) == 0;
}

// Acts on what matches `pattern` in `folder`, which is "" for the root. It enters only folders
// that anyone may enter.
static bool for_each_match(const char *folder, const char *pattern, path_action *act);

static bool match_entry(const char *folder, const char *name, const char *rest, path_action *act) {
    char path[PATH_MAX];
    struct stat status;
    if (!format_text(path, sizeof path, "%s/%s", folder, name)) {
        return true;
    }
    if (rest[0] == '\0') {
        return lstat(path, &status) < 0 || act(path, &status);
    }
    bool is_open = stat(path, &status) == 0 && S_ISDIR(status.st_mode) && status.st_mode & S_IXOTH;
    return !is_open || for_each_match(path, rest, act);
}

static bool for_each_match(const char *folder, const char *pattern, path_action *act) {
    char name[NAME_MAX + 1];
    const char *rest = strchrnul(pattern + 1, '/');
    format_text(name, sizeof name, "%.*s", (int)(rest - pattern - 1), pattern + 1);
    if (strpbrk(name, "*?[") == NULL) {
        return match_entry(folder, name, rest, act);
    }

    DIR *listing = opendir(folder[0] == '\0' ? "/" : folder);
    if (listing == NULL) {
        return true;
    }
    bool is_done = true;
    for (const struct dirent *entry; is_done && (entry = readdir(listing)) != NULL;) {
        if (fnmatch(name, entry->d_name, FNM_PERIOD) == 0) {
            is_done = match_entry(folder, entry->d_name, rest, act);
        }
    }
    int cause = errno;
    closedir(listing);
    errno = cause;
    return is_done;
}

static bool copy_unless_secret(const char *path, const char *place, size_t size) {
    static const char key_marker[] = "PRIVATE KEY";
    CLOSED_AT_SCOPE_END int source = open(path, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
    char *bytes = malloc(size + 1);
    ssize_t count = source < 0 || bytes == NULL ? -1 : read(source, bytes, size);

    bool is_done = true;
    if (count >= 0 && memmem(bytes, count, key_marker, strlen(key_marker)) == NULL) {
        CLOSED_AT_SCOPE_END int copy = open(place, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
        is_done = copy >= 0 && write(copy, bytes, count) == count;
    }
    free(bytes);
    return is_done;
}

static bool copy_path(const char *path, const struct stat *status) {
    char place[PATH_MAX];
    if (!(status->st_mode & S_IROTH) || status->st_size > MAX_COPY_BYTES) {
        return true;
    }
    if (!make_place(path, place)) {
        return false;
    }

    if (S_ISLNK(status->st_mode)) {
        return copy_link(path, place);
    }
    if (S_ISDIR(status->st_mode)) {
        return mkdir(place, 0755) == 0 &&
               (!(status->st_mode & S_IXOTH) || for_each_match(path, "/*", copy_path));
    }
    return !S_ISREG(status->st_mode) || copy_unless_secret(path, place, status->st_size);
}

static bool mount_path(const char *path, const struct stat *status) {
    return S_ISLNK(status->st_mode) ? copy_path(path, status)
                                    : mount_at(path, path, S_ISDIR(status->st_mode));
}

// What is a link, or lies beyond one, is not in the image at this path.
static bool hide_path(const char *path, const struct stat *status) {
    // Each folder gets a tmpfs of its own, in which the operator's paths can have mount points.
    char place[PATH_MAX];
    bool is_hidden =
        S_ISDIR(status->st_mode)
            ? make_place(path, place) && mount("tmpfs", place, "tmpfs", 0, "mode=0755,size=4k") == 0
            : mount_at(path, EMPTY_FILE, false);
    return is_hidden || errno == ENOTDIR || errno == EEXIST;
}

static bool hide_folder_unless_allowed(const char *path, const struct stat *status) {
    static const char *const allowed[] = {POLICY_HOST_ALLOWED_SUBFOLDERS};
    bool is_shown = !S_ISDIR(status->st_mode);
    for (size_t index = 0; !is_shown && index < COUNT_OF(allowed); index++) {
        is_shown = fnmatch(allowed[index], strrchr(path, '/') + 1, 0) == 0;
    }
    return is_shown || hide_path(path, status);
}

static bool filter_folder(const char *path, const struct stat *status) {
    return !S_ISDIR(status->st_mode) || for_each_match(path, "/*", hide_folder_unless_allowed);
}

static bool apply(const char *const *patterns, size_t count, path_action *act) {
    for (size_t index = 0; index < count; index++) {
        if (!for_each_match("", patterns[index], act)) {
            return fail("prepare %s in the image host", patterns[index]);
        }
    }
    return true;
}

static bool add_operators_paths(void) {
    for (char *const *path = added_paths; *path != NULL; path++) {
        struct stat status;
        if (stat(*path, &status) < 0 || !mount_at(*path, *path, S_ISDIR(status.st_mode))) {
            return fail("add %s of hostImagePaths to the image host", *path);
        }
    }
    return true;
}

static bool make_own_entries(void) {
    // Debian's tools make no PostgreSQL cluster without the last, wherever its log is to go.
    static const char *const folders[] = {
        "tmp", "etc", "var", "var/tmp", "var/log", "var/log/postgresql",
    };
    static const char *const links[][2] = {
        {"var/run", "../run"},
        {"var/lock", "../run/lock"},
        {"etc/mtab", "../proc/self/mounts"},
    };

    CLOSED_AT_SCOPE_END int root = open_folder(AT_FDCWD, IMAGE_ROOT);
    bool is_made = true;
    for (size_t index = 0; is_made && index < COUNT_OF(folders); index++) {
        is_made = mkdirat(root, folders[index], 0755) == 0;
    }
    for (size_t index = 0; is_made && index < COUNT_OF(links); index++) {
        is_made = symlinkat(links[index][1], root, links[index][0]) == 0;
    }
    return (is_made && mknod(EMPTY_FILE, S_IFREG | 0644, 0) == 0) ||
           fail("make the folders of the image host");
}

static bool build(void) {
    static const char *const copied[] = {POLICY_HOST_COPIED_PATHS};
    static const char *const mounted[] = {POLICY_HOST_MOUNTED_PATHS};
    static const char *const filtered[] = {POLICY_HOST_FILTERED_FOLDERS};
    static const char *const hidden[] = {POLICY_HOST_HIDDEN_PATHS};

    if (is_mounted) {
        umount2(IMAGE_ROOT, MNT_DETACH);
    }
    is_mounted = mount("tmpfs", IMAGE_ROOT, "tmpfs", 0, "mode=0755,size=64m") == 0;
    if (!is_mounted) {
        return fail("mount tmpfs on " IMAGE_ROOT " for the image host");
    }
    return make_own_entries() && apply(copied, COUNT_OF(copied), copy_path) &&
           apply(mounted, COUNT_OF(mounted), mount_path) &&
           apply(filtered, COUNT_OF(filtered), filter_folder) &&
           apply(hidden, COUNT_OF(hidden), hide_path) && add_operators_paths();
}

// A user with no subordinate ids needs a user namespace first, in which it is still itself.
static bool enter_own_namespaces(void) {
    uid_t uid = geteuid();
    gid_t gid = getegid();
    if (ids_source() == IDS_SINGLE &&
        (unshare(CLONE_NEWUSER) < 0 || !write_text(AT_FDCWD, "/proc/self/setgroups", "deny") ||
         !write_text(AT_FDCWD, "/proc/self/uid_map", "%u %u 1", uid, uid) ||
         !write_text(AT_FDCWD, "/proc/self/gid_map", "%u %u 1", gid, gid))) {
        return false;
    }
    // The machine's later mounts still reach us, and none of ours reach it.
    return unshare(CLONE_NEWNS) == 0 && mount(NULL, "/", NULL, MS_SLAVE | MS_REC, NULL) == 0;
}

void host_image_prepare(char *const *paths) {
    added_paths = paths;
    namespace_error = enter_own_namespaces() ? 0 : errno;
}

static void mix(uint64_t value) {
    static const uint64_t multiplier = 1000000007;
    fingerprint = fingerprint * multiplier + value;
}

static bool mix_status(const char *path, const struct stat *status) {
    (void)path;
    mix(status->st_ino);
    mix(status->st_mtim.tv_sec);
    mix(status->st_mtim.tv_nsec);
    return true;
}

// Replacing a hidden file takes our mount off it, and replacing an added one leaves us the old one.
static void fingerprint_machine(void) {
    // Installing or removing a program changes at least one of these folders, or dpkg's file.
    static const char *const watched[] = {
        "/etc",
        "/etc/ssl/certs",
        "/usr",
        "/usr/local",
        "/usr/share",
        "/var/lib/dpkg/status",
        POLICY_HOST_FILTERED_FOLDERS,
        POLICY_HOST_HIDDEN_PATHS,
    };

    fingerprint = 0;
    apply(watched, COUNT_OF(watched), mix_status);
    for (char *const *path = added_paths; *path != NULL; path++) {
        struct stat status = {0};
        stat(*path, &status);
        mix(status.st_ino);
    }
}

bool host_image_refresh(void) {
    if (namespace_error != 0) {
        errno = namespace_error;
        set_failure_step(ids_source() == IDS_SINGLE ? "user-namespace" : "namespace");
        return fail("make a %s namespace", ids_source() == IDS_SINGLE ? "user" : "mount");
    }
    uint64_t built_for = fingerprint;
    fingerprint_machine();
    if (fingerprint != built_for || !is_complete) {
        is_complete = build();
    }
    return is_complete;
}

// The rest run in a container's new root. What the container has made for itself stays.

static bool attach_top_entry(const char *source, const struct stat *status) {
    const char *name = strrchr(source, '/') + 1;
    if (access(name, F_OK) == 0) {
        return true;
    }
    if (S_ISLNK(status->st_mode)) {
        return copy_link(source, name);
    }

    if (S_ISDIR(status->st_mode)) {
        make_folder(name);
    } else {
        make_file(name, "");
    }
    bind_tree(source, name);
    return true;
}

static bool link_etc_entry(const char *source, const struct stat *status) {
    (void)status;
    const char *name = strrchr(source, '/') + 1;
    char target[PATH_MAX], path[PATH_MAX];
    format_text(target, sizeof target, "../" SHARED_ETC "/%s", name);
    format_text(path, sizeof path, "etc/%s", name);
    return symlink(target, path) == 0 || errno == EEXIST;
}

void host_image_attach(void) {
    make_folder(SHARED_ETC);
    bind_tree(IMAGE_ROOT "/etc", SHARED_ETC);
    if (!for_each_match(IMAGE_ROOT, "/*", attach_top_entry) ||
        !for_each_match(IMAGE_ROOT "/etc", "/*", link_etc_entry)) {
        die("attach the image host");
    }
}
