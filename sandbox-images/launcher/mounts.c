// The new root is put together at STAGE, in the container's own mount namespace and as the working
// folder. pivot_root then makes it the root, and the host's tree is detached: guests may chroot,
// so nothing of the host may be left above them. All these mounts end with the namespace.
#include "mounts.h"

#include "cgroup_mounts.h"
#include "host_image.h"
#include "policy.h"
#include "support.h"
#include "tree.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#define STAGE "/tmp"

// Terminals come out of one supply for the whole machine.
#define TERMINAL_OPTIONS "newinstance,ptmxmode=0666,mode=0620,max=64"

static const struct scratch_mount {
    const char *path;
    mode_t mode;
    bool allows_exec;
    bool allows_set_id;
    bool is_optional;
} scratch_mounts[] = {POLICY_SCRATCH_MOUNTS};

static const char *const mount_points[] = {"dev", "proc", "sys", "tmp", "work"};

static const char *in_stage(const char *absolute_path) {
    return absolute_path + 1;
}

static void enter_stage(void) {
    if (chdir(STAGE) < 0) {
        die("enter the image");
    }
}

bool image_prepare(struct image *image) {
    if (image->folder[0] == '\0') {
        return host_image_refresh();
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

    // An image can do without these.
    mkdirat(root, "run", 0755);
    mkdirat(root, "var", 0755);
    CLOSED_AT_SCOPE_END int var =
        openat(root, "var", O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    mkdirat(var, "tmp", 0755);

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
    set_mount_attributes(image->tree_fd, "", AT_EMPTY_PATH, mapping);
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

static void make_host_root(void) {
    static const char *const etc_files[][2] = {POLICY_ETC_FILES};

    mount_new("tmpfs", STAGE, 0, "mode=0755,size=1m");
    enter_stage();
    for (size_t index = 0; index < COUNT_OF(mount_points); index++) {
        make_folder(mount_points[index]);
    }
    make_folder("run");
    make_folder("etc");
    for (size_t index = 0; index < COUNT_OF(etc_files); index++) {
        make_file(etc_files[index][0], etc_files[index][1]);
    }
    host_image_attach();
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
    if (mount("tmpfs", scratch->path, "tmpfs", flags, options) < 0 && !scratch->is_optional) {
        die("mount tmpfs on %s", scratch->path);
    }
}

static void make_run_folders(void) {
    static const char *const folders[] = {POLICY_RUN_FOLDERS};
    for (size_t index = 0; index < COUNT_OF(folders); index++) {
        mkdir(folders[index], 0755);
        chmod(folders[index], 01777);
    }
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
    cgroup_mounts_build(limits);
    leave_host();

    // Only now, when a link in the image cannot lead out of it.
    for (size_t index = 0; index < COUNT_OF(scratch_mounts); index++) {
        mount_scratch(&scratch_mounts[index], limits);
    }
    make_run_folders();
}

void mounts_finish_scratch(void) {
    for (size_t index = 0; index < COUNT_OF(scratch_mounts); index++) {
        const struct scratch_mount *scratch = &scratch_mounts[index];
        if (chmod(scratch->path, scratch->mode) < 0 && !scratch->is_optional) {
            die("set the mode of %s", scratch->path);
        }
    }
    make_run_folders();
}
