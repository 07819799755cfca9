#include "docker_root.h"

#include "filter.h"
#include "layers.h"
#include "mounts.h"
#include "support.h"
#include "tree.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

// The volume of libs/runtimes/src/docker/programs-volume.ts, which is not needed after this.
#define PROGRAMS "/.callbox"
#define LAYER PROGRAMS "/layer"

int docker_root_build(char *const *arguments) {
    stop_propagation();
    CLOSED_AT_SCOPE_END int base = open_folder(AT_FDCWD, "/");
    CLOSED_AT_SCOPE_END int layer = is_mount(LAYER) ? clone_mount(AT_FDCWD, LAYER) : -1;
    if (layer < 0 && is_mount(LAYER)) {
        die("copy the layer's mount");
    }

    umask(022);
    layers_enter_stage(PROGRAMS);
    layers_stack(&(struct layers){
        .access = (enum root_access)strtoul(arguments[0], NULL, 10),
        .base_fd = base,
        .layer_fd = layer,
        .disk_bytes = strtoull(arguments[1], NULL, 10),
        .inodes = strtoull(arguments[2], NULL, 10),
    });
    int views = layers_enter_root();
    mounts_change_root();

    const char *profile = arguments[3];
    if (strcmp(profile, "-") != 0 &&
        !write_text(AT_FDCWD, "/proc/self/attr/apparmor/exec", "exec %s", profile)) {
        die("change to the AppArmor profile %s", profile);
    }
    filter_build();
    filter_install();
    return views;
}
