// The new root is put together at STAGE, in the container's own mount namespace and as the working
// folder. pivot_root then makes it the root, and the host's tree is detached: guests may chroot,
// so nothing of the host may be left above them. All these mounts end with the namespace.
#include "mounts.h"

#include "policy.h"
#include "support.h"

#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

// Older C libraries need this one after <sys/mount.h>.
#include <linux/mount.h>

#define STAGE "/tmp"

// Terminals come out of one supply for the whole machine.
#define TERMINAL_OPTIONS "newinstance,ptmxmode=0666,mode=0620,max=64"

static const struct scratch_mount {
    const char *path;
    mode_t mode;
    bool allows_exec;
    bool allows_set_id;
} scratch_mounts[] = {POLICY_SCRATCH_MOUNTS};

static const char *const mount_points[] = {"dev", "proc", "sys", "tmp", "work"};

static const char *in_stage(const char *absolute_path) {
    return absolute_path + 1;
}

static int set_attributes(int fd, const char *path, unsigned flags, struct mount_attr attributes) {
    return syscall(SYS_mount_setattr, fd, path, flags, &attributes, sizeof attributes);
}

static void restrict_tree(const char *path, uint64_t restrictions) {
    struct mount_attr attributes = {.attr_set = restrictions};
    if (set_attributes(AT_FDCWD, path, AT_RECURSIVE, attributes) < 0) {
        die("make %s read-only", path);
    }
}

static void mount_new(const char *type, const char *path, unsigned flags, const char *options) {
    if (mount(type, path, type, flags, options) < 0) {
        die("mount %s on %s", type, path);
    }
}

static void bind_tree(const char *source, const char *path) {
    if (mount(source, path, NULL, MS_BIND | MS_REC, NULL) < 0) {
        die("bind %s", source);
    }
}

static void make_folder(const char *path) {
    if (mkdir(path, 0755) < 0) {
        die("make the folder %s", path);
    }
}

static void make_file(const char *path, const char *text) {
    CLOSED_AT_SCOPE_END int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
    if (fd < 0 || (text[0] != '\0' && write(fd, text, strlen(text)) < 0)) {
        die("make the file %s", path);
    }
}

static void make_link(const char *target, const char *path) {
    if (symlink(target, path) < 0) {
        die("make the link %s", path);
    }
}

static void enter_stage(void) {
    if (chdir(STAGE) < 0) {
        die("enter the image");
    }
}

bool image_prepare(struct image *image) {
    if (image->folder[0] == '\0') {
        return true;
    }

    CLOSED_AT_SCOPE_END int root = open_folder(AT_FDCWD, image->folder);
    if (root < 0) {
        return fail("open the image");
    }

    // A link here would lead a mount out of the image.
    for (size_t index = 0; index < COUNT_OF(mount_points); index++) {
        mkdirat(root, mount_points[index], 0755);
        CLOSED_AT_SCOPE_END int folder =
            openat(root, mount_points[index], O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
        if (folder < 0) {
            return fail("use /%s of the image as a mount point", mount_points[index]);
        }
    }

    // Only root can do this. Another user's container binds the folder by its name.
    image->tree_fd =
        syscall(SYS_open_tree, root, "", AT_EMPTY_PATH | OPEN_TREE_CLONE | OPEN_TREE_CLOEXEC);
    return true;
}

// Shows the image's files with the owners that they have on disk. Where the file system cannot,
// they belong to nobody. This is never done for the host's own files: the container's root could
// then read the ones that only the host's root may.
void image_map_owners(const struct image *image, pid_t child) {
    if (image->tree_fd < 0) {
        return;
    }

    char path[64];
    format_text(path, sizeof path, "/proc/%d/ns/user", child);
    CLOSED_AT_SCOPE_END int namespace = open(path, O_RDONLY | O_CLOEXEC);
    struct mount_attr mapping = {.attr_set = MOUNT_ATTR_IDMAP, .userns_fd = namespace};
    set_attributes(image->tree_fd, "", AT_EMPTY_PATH, mapping);
}

static void stop_propagation(const char *path) {
    if (mount(NULL, path, NULL, MS_PRIVATE | MS_REC, NULL) < 0) {
        die("make the mounts private");
    }
}

void mounts_attach_image(const struct image *image) {
    stop_propagation("/");

    if (image->tree_fd >= 0) {
        if (syscall(SYS_move_mount, image->tree_fd, "", AT_FDCWD, STAGE, MOVE_MOUNT_F_EMPTY_PATH)) {
            die("attach the image");
        }
        // It is a copy of one of the host's mounts, and shared with it if that one is shared.
        stop_propagation(STAGE);
    } else if (image->folder[0] != '\0') {
        bind_tree(image->folder, STAGE);
    }
}

// Gives the container what the host has at this path, if anything.
static void borrow_from_host(const char *path) {
    struct stat status;
    if (lstat(path, &status) < 0) {
        return;
    }

    if (S_ISLNK(status.st_mode)) {
        char target[PATH_MAX] = "";
        if (readlink(path, target, sizeof target - 1) < 0) {
            die("read the link %s", path);
        }
        make_link(target, in_stage(path));
        return;
    }

    if (S_ISDIR(status.st_mode)) {
        make_folder(in_stage(path));
    } else {
        make_file(in_stage(path), "");
    }
    bind_tree(path, in_stage(path));
}

static void make_host_root(void) {
    static const char *const borrowed[] = {
        "/usr", "/bin", "/sbin", "/lib", "/lib64", "/etc/alternatives", "/etc/ld.so.cache",
    };
    static const char *const etc_files[][2] = {POLICY_ETC_FILES};

    mount_new("tmpfs", STAGE, 0, "mode=0755,size=1m");
    enter_stage();

    make_folder("etc");
    for (size_t index = 0; index < COUNT_OF(mount_points); index++) {
        make_folder(mount_points[index]);
    }
    for (size_t index = 0; index < COUNT_OF(etc_files); index++) {
        make_file(etc_files[index][0], etc_files[index][1]);
    }
    for (size_t index = 0; index < COUNT_OF(borrowed); index++) {
        borrow_from_host(borrowed[index]);
    }
}

static void mount_terminals(void) {
    make_folder("dev/pts");
    // The group tty does not exist where there is a single id.
    if (mount("devpts", "dev/pts", "devpts", MS_NOSUID | MS_NOEXEC, TERMINAL_OPTIONS ",gid=5")) {
        mount_new("devpts", "dev/pts", MS_NOSUID | MS_NOEXEC, TERMINAL_OPTIONS);
    }
    make_link("pts/ptmx", "dev/ptmx");
}

static void mount_devices(void) {
    static const char *const devices[] = {
        "/dev/null", "/dev/zero", "/dev/full", "/dev/random", "/dev/urandom", "/dev/tty",
    };

    // Writable, as Docker's is, so that the errors are the same.
    mount_new("tmpfs", "dev", MS_NOSUID, "mode=0755,size=64k,nr_inodes=64");

    // A user namespace cannot make device nodes. These are the host's, so their times and modes
    // are kept from change; a device takes writes on a read-only mount all the same.
    for (size_t index = 0; index < COUNT_OF(devices); index++) {
        make_file(in_stage(devices[index]), "");
        bind_tree(devices[index], in_stage(devices[index]));
        restrict_tree(in_stage(devices[index]), MOUNT_ATTR_RDONLY);
    }

    make_link("/proc/self/fd", "dev/fd");
    make_link("/proc/self/fd/0", "dev/stdin");
    make_link("/proc/self/fd/1", "dev/stdout");
    make_link("/proc/self/fd/2", "dev/stderr");
    make_folder("dev/shm");
    make_folder("dev/mqueue");
    mount_new("mqueue", "dev/mqueue", MS_NOSUID | MS_NODEV | MS_NOEXEC, NULL);
    mount_terminals();
}

static void mask(const char *path) {
    struct stat status;
    if (stat(path, &status) < 0) {
        return;
    }

    if (S_ISDIR(status.st_mode)) {
        mount_new("tmpfs", path, MS_RDONLY, NULL);
    } else {
        bind_tree("dev/null", path);
    }
}

// This comes before the host's tree goes: the kernel only mounts proc where one is in full view.
static void mount_proc(void) {
    static const char *const masked[] = {POLICY_MASKED_PATHS};
    static const char *const read_only[] = {POLICY_READ_ONLY_PATHS};

    mount_new("proc", "proc", MS_NOSUID | MS_NODEV | MS_NOEXEC, NULL);

    for (size_t index = 0; index < COUNT_OF(masked); index++) {
        mask(in_stage(masked[index]));
    }
    for (size_t index = 0; index < COUNT_OF(read_only); index++) {
        const char *path = in_stage(read_only[index]);
        if (access(path, F_OK) == 0) {
            bind_tree(path, path);
            restrict_tree(path, MOUNT_ATTR_RDONLY);
        }
    }
}

static void mount_scratch(const struct scratch_mount *scratch, const struct limits *limits) {
    char options[128];
    format_text(options, sizeof options, "mode=%o,size=%" PRIu64 ",nr_inodes=%" PRIu64,
                scratch->mode, limits->disk_bytes, limits->inodes);

    unsigned flags = MS_NODEV | MS_RELATIME | (scratch->allows_exec ? 0 : MS_NOEXEC) |
                     (scratch->allows_set_id ? 0 : MS_NOSUID);
    mount_new("tmpfs", in_stage(scratch->path), flags, options);
}

// With "." for both, the old root ends up on top of the new one, and needs no folder of its own.
static void leave_host(void) {
    if (syscall(SYS_pivot_root, ".", ".") < 0 || umount2(".", MNT_DETACH) < 0 || chdir("/") < 0) {
        die("change the root");
    }
}

void mounts_build(const struct image *image, const struct limits *limits) {
    if (image->folder[0] == '\0') {
        make_host_root();
        restrict_tree(".", MOUNT_ATTR_RDONLY | MOUNT_ATTR_NODEV | MOUNT_ATTR_NOSUID);
    } else {
        enter_stage();
        restrict_tree(".", MOUNT_ATTR_RDONLY | MOUNT_ATTR_NODEV);
    }

    mount_devices();
    mount_proc();
    for (size_t index = 0; index < COUNT_OF(scratch_mounts); index++) {
        mount_scratch(&scratch_mounts[index], limits);
    }
    leave_host();
}

void mounts_set_scratch_modes(void) {
    for (size_t index = 0; index < COUNT_OF(scratch_mounts); index++) {
        if (chmod(scratch_mounts[index].path, scratch_mounts[index].mode) < 0) {
            die("set the mode of %s", scratch_mounts[index].path);
        }
    }
}
