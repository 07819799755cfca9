#include "image.h"

#include "host_image.h"
#include "layer_cache.h"
#include "layers.h"
#include "policy.h"
#include "support.h"
#include "tree.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *const mount_points[] = {"dev", "proc", "sys", "tmp", "work"};

static bool prepare_folder(struct image *image) {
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

    // Where this fails, a container can still bind the folder by its name.
    image->is_layered |= has_files(root, "work");
    image->tree_fd = clone_mount(root, ".");
    return image->tree_fd >= 0 || !image->is_layered || fail("copy the image's mount");
}

bool image_prepare(struct image *image) {
    image->is_layered = image->access != ROOT_READ_ONLY || image->layer != 0;
    if (image->layer != 0 &&
        (image->layer_fd = layer_cache_open(image->layer, image->access == ROOT_FILLS_LAYER)) < 0) {
        return false;
    }
    return image->folder[0] == '\0' ? host_image_refresh() : prepare_folder(image);
}

enum id_needs image_id_needs(const struct image *image) {
    if (image->folder[0] != '\0' && image->is_layered) {
        return NEEDS_IDS_OF_IMAGES;
    }
    return image->layer != 0 ? NEEDS_IDS_OF_LAYERS : NEEDS_ANY_IDS;
}

void image_make_host_root(const char *path) {
    static const char *const etc_files[][2] = {POLICY_ETC_FILES};

    mount_new("tmpfs", path, 0, "mode=0755,size=1m");
    if (chdir(path) < 0) {
        die("enter the image");
    }
    for (size_t index = 0; index < COUNT_OF(mount_points); index++) {
        make_folder(mount_points[index]);
    }
    make_folder("run");
    make_folder("etc");
    for (size_t index = 0; index < COUNT_OF(etc_files); index++) {
        make_file(etc_files[index][0], etc_files[index][1]);
    }
    host_image_attach();
    restrict_tree(".", MOUNT_ATTR_RDONLY | MOUNT_ATTR_NODEV | MOUNT_ATTR_NOSUID);
}

static int open_namespace(pid_t child, const char *kind) {
    char path[64];
    format_text(path, sizeof path, "/proc/%d/ns/%s", child, kind);
    return open(path, O_RDONLY | O_CLOEXEC);
}

static bool map_owners(int tree_fd, int namespace) {
    struct mount_attr mapping = {.attr_set = MOUNT_ATTR_IDMAP, .userns_fd = namespace};
    return set_mount_attributes(tree_fd, "", AT_EMPTY_PATH, mapping) == 0;
}

static void stack_layers(const struct image *image, const struct limits *limits,
                         const struct id_range *ids, pid_t child) {
    if (image->layer_fd >= 0 && ids_source() == IDS_OF_ROOT &&
        !map_owners(image->layer_fd, ids_open_layer_mapping(ids))) {
        die("map the owners of the layer's files (the data folder needs idmapped mounts)");
    }
    if (setns(open_namespace(child, "mnt"), CLONE_NEWNS) < 0) {
        die("enter the container's mount namespace");
    }
    stop_propagation();
    ids_make_files_as_root_of(ids);

    layers_enter_stage(STAGE);
    make_folder("base");
    if (image->folder[0] == '\0') {
        image_make_host_root("base");
    } else if (attach_mount(image->tree_fd, "base") < 0) {
        die("attach the image");
    }
    if (chdir(STAGE) < 0) {
        die("enter " STAGE);
    }
    layers_stack(&(struct layers){
        .access = image->access,
        .base_fd = open_folder(AT_FDCWD, "base"),
        .layer_fd = image->layer_fd,
        .disk_bytes = limits->disk_bytes,
        .inodes = limits->inodes,
    });
}

// An overlay acts with the rights of whoever mounted it, and needs more than the container has. So
// a copy of the launcher mounts them, in the container's mount namespace.
static bool stack_layers_for(const struct image *image, const struct limits *limits,
                             const struct id_range *ids, pid_t child) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) < 0) {
        return fail("make a pipe");
    }
    CLOSED_AT_SCOPE_END int reader = ends[0];
    pid_t mounter = fork();
    if (mounter == 0) {
        report_death_to(ends[1]);
        stack_layers(image, limits, ids, child);
        _exit(0);
    }
    close(ends[1]);

    int status;
    if (mounter < 0 || waitpid(mounter, &status, 0) < 0) {
        return fail("start a process to mount the image");
    }
    return status == 0 || fail_as_reported(reader);
}

bool image_hand_over(const struct image *image, const struct limits *limits,
                     const struct id_range *ids, pid_t child) {
    // This shows the image's files with the owners that they have on disk. Where the file system
    // cannot, they belong to nobody. It is never done for the host's own files: the container's
    // root could then read the ones that only the host's root may.
    CLOSED_AT_SCOPE_END int namespace = image->tree_fd < 0 ? -1 : open_namespace(child, "user");
    if (namespace >= 0 && !map_owners(image->tree_fd, namespace) && ids_source() == IDS_OF_ROOT &&
        image->access != ROOT_READ_ONLY) {
        return fail("map the owners of the image's files (the data folder needs idmapped mounts)");
    }
    return !image->is_layered || stack_layers_for(image, limits, ids, child);
}
