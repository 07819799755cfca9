// The new root is put together at STAGE, in the container's own mount namespace and as the working
// folder. pivot_root then makes it the root, and the host's tree is detached: guests may chroot,
// so nothing of the host may be left above them. All these mounts end with the namespace.
#include "mounts.h"

#include "cgroup_mounts.h"
#include "layers.h"
#include "policy.h"
#include "support.h"
#include "tree.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// Terminals come out of one supply for the whole machine.
#define TERMINAL_OPTIONS "newinstance,ptmxmode=0666,mode=0620,max=64"

static const struct scratch_mount {
    const char *path;
    mode_t mode;
    bool allows_exec;
    bool allows_set_id;
    bool is_optional;
} scratch_mounts[] = {POLICY_SCRATCH_MOUNTS};

static const char *in_stage(const char *absolute_path) {
    return absolute_path + 1;
}

static void enter_stage(void) {
    if (chdir(STAGE) < 0) {
        die("enter the image");
    }
}

void mounts_attach_image(const struct image *image) {
    if (image->is_layered) {
        return;
    }

    stop_propagation();
    if (image->tree_fd >= 0) {
        if (attach_mount(image->tree_fd, STAGE) < 0) {
            die("attach the image");
        }
    } else if (image->folder[0] != '\0') {
        bind_tree(image->folder, STAGE);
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
void mounts_change_root(void) {
    if (syscall(SYS_pivot_root, ".", ".") < 0 || umount2(".", MNT_DETACH) < 0 || chdir("/") < 0) {
        die("change the root");
    }
}

int mounts_build(const struct image *image, const struct limits *limits) {
    int views_fd = -1;
    if (image->is_layered) {
        enter_stage();
        views_fd = layers_enter_root();
    } else if (image->folder[0] == '\0') {
        image_make_host_root(STAGE);
    } else {
        enter_stage();
        restrict_tree(".", MOUNT_ATTR_RDONLY | MOUNT_ATTR_NODEV);
    }

    mount_devices();
    mount_proc();
    cgroup_mounts_build(limits);
    mounts_change_root();

    // Only now, when a link in the image cannot lead out of it.
    for (size_t index = 0; index < COUNT_OF(scratch_mounts); index++) {
        const struct scratch_mount *scratch = &scratch_mounts[index];
        bool is_overlay =
            image->is_layered && strcmp(scratch->path, "/work") == 0 && is_mount(scratch->path);
        if (!is_overlay) {
            mount_scratch(scratch, limits);
        }
    }
    make_run_folders();
    return views_fd;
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
