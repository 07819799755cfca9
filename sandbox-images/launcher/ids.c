// A range is claimed by locking one byte, at the offset of its first id, of /proc/self/ns/user.
// All processes of one user namespace share that file, whatever their network or mounts. The
// claim needs no folder to write in, and it ends with its holder.
//
// A user who is not root runs newuidmap once, for the launcher itself: in that namespace it is
// root over all of the user's subordinate ids, and writes its containers' maps as root does.
#include "ids.h"

#include "support.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/securebits.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/fsuid.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    RANGE_IDS = 65536,
    // Above what useradd and systemd hand out, and below the ids that look negative.
    ROOT_FIRST_ID = 0x70000000,
    ROOT_RANGE_COUNT = 4094,
    // The owners of the files in layers. No account or container has these ids, so a set-ID bit in
    // a tenant's image is worth nothing on the host.
    LAYER_FIRST_ID = ROOT_FIRST_ID + ROOT_RANGE_COUNT * RANGE_IDS,
    MAP_TOOL_TIMEOUT_SECONDS = 5,
};

struct grant {
    unsigned long first;
    unsigned long count;
};

static struct {
    enum id_source source;
    uid_t first;
    unsigned long first_on_host;
    unsigned range_count;
    unsigned next_range;
    int namespace_fd; // the user namespace that we started in
} pool = {.source = IDS_SINGLE};

static bool is_root_pool_mapped(const char *map_path) {
    FILE *map = fopen(map_path, "re");
    unsigned long end = ROOT_FIRST_ID + (unsigned long)ROOT_RANGE_COUNT * RANGE_IDS;
    unsigned long first, count;
    bool is_mapped = false;

    while (map != NULL && fscanf(map, "%lu %*u %lu", &first, &count) == 2) {
        is_mapped |= first <= ROOT_FIRST_ID && first + count >= end;
    }
    if (map != NULL) {
        fclose(map);
    }
    return is_mapped;
}

// A static program cannot use NSS, so accounts from a directory service go by their number.
static void find_user_name(char *name, size_t size) {
    FILE *accounts = fopen("/etc/passwd", "re");
    char line[1024], candidate[256];
    unsigned uid;

    name[0] = '\0';
    while (accounts != NULL && name[0] == '\0' && fgets(line, sizeof line, accounts) != NULL) {
        if (sscanf(line, "%255[^:]:%*[^:]:%u", candidate, &uid) == 2 && uid == geteuid()) {
            format_text(name, size, "%s", candidate);
        }
    }
    if (accounts != NULL) {
        fclose(accounts);
    }
}

static struct grant find_largest_grant(const char *path) {
    char name[256], number[16], line[512], owner[256];
    find_user_name(name, sizeof name);
    format_text(number, sizeof number, "%u", geteuid());

    FILE *grants = fopen(path, "re");
    struct grant largest = {0}, grant;
    while (grants != NULL && fgets(line, sizeof line, grants) != NULL) {
        bool is_ours = sscanf(line, "%255[^:]:%lu:%lu", owner, &grant.first, &grant.count) == 3 &&
                       (strcmp(owner, name) == 0 || strcmp(owner, number) == 0);
        if (is_ours && grant.count > largest.count) {
            largest = grant;
        }
    }
    if (grants != NULL) {
        fclose(grants);
    }
    return largest;
}

static bool has_succeeded(pid_t child) {
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static bool run_map_tool(const char *tool, pid_t target, unsigned own_id, struct grant grant) {
    char pid[16], own[16], first[24], count[24];
    format_text(pid, sizeof pid, "%d", target);
    format_text(own, sizeof own, "%u", own_id);
    format_text(first, sizeof first, "%lu", grant.first);
    format_text(count, sizeof count, "%lu", grant.count);

    pid_t child = fork();
    if (child == 0) {
        alarm(MAP_TOOL_TIMEOUT_SECONDS);
        dup2(STDERR_FILENO, STDOUT_FILENO);
        execlp(tool, tool, pid, "0", own, "1", "1", first, count, NULL);
        _exit(1);
    }
    return has_succeeded(child);
}

// A child makes the namespace, and we join it only once it is mapped: there is no way back out.
static bool enter_subordinate_namespace(struct grant users, struct grant groups) {
    int link[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, link) < 0) {
        return false;
    }

    char byte = 0;
    pid_t holder = fork();
    if (holder == 0) {
        close(link[0]);
        bool is_made = unshare(CLONE_NEWUSER) == 0 && write(link[1], &byte, 1) == 1;
        _exit(is_made && read(link[1], &byte, 1) == 0 ? 0 : 1);
    }
    close(link[1]);

    char path[64];
    format_text(path, sizeof path, "/proc/%d/ns/user", holder);
    bool is_mapped = read(link[0], &byte, 1) == 1 &&
                     run_map_tool("newuidmap", holder, geteuid(), users) &&
                     run_map_tool("newgidmap", holder, getegid(), groups);
    CLOSED_AT_SCOPE_END int namespace = is_mapped ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    close(link[0]);

    return has_succeeded(holder) && namespace >= 0 && setns(namespace, CLONE_NEWUSER) == 0;
}

static void prepare_as_root(void) {
    // There is no falling back to a single id: the guests would be the host's root.
    if (!is_root_pool_mapped("/proc/self/uid_map") || !is_root_pool_mapped("/proc/self/gid_map")) {
        errno = ERANGE;
        set_failure_step("spare-ids");
        die("find spare user ids in this user namespace (run as a user who is not root)");
    }
    if (prctl(PR_SET_SECUREBITS, SECBIT_NO_SETUID_FIXUP) < 0) {
        die("keep capabilities while changing ids");
    }

    pool.source = IDS_OF_ROOT;
    pool.first = ROOT_FIRST_ID;
    pool.first_on_host = ROOT_FIRST_ID;
    pool.range_count = ROOT_RANGE_COUNT;
}

static void prepare_as_user(void) {
    struct grant users = find_largest_grant("/etc/subuid");
    struct grant groups = find_largest_grant("/etc/subgid");
    unsigned long count = users.count < groups.count ? users.count : groups.count;

    if (count >= RANGE_IDS && enter_subordinate_namespace(users, groups)) {
        pool.source = IDS_SUBORDINATE;
        pool.first = 1;
        pool.first_on_host = users.first;
        pool.range_count = count / RANGE_IDS;
    }
}

void ids_prepare(void) {
    pool.namespace_fd = open("/proc/self/ns/user", O_RDONLY | O_CLOEXEC);
    if (pool.namespace_fd < 0) {
        die("open /proc/self/ns/user");
    }

    if (geteuid() == 0) {
        prepare_as_root();
    } else {
        prepare_as_user();
    }
}

enum id_source ids_source(void) {
    return pool.source;
}

// The file cannot be opened to write, so the lock is a shared one. It counts if nobody else has it.
static bool lock_range(int fd, unsigned index) {
    struct flock ours = {
        .l_type = F_RDLCK,
        .l_start = pool.first_on_host + (off_t)index * RANGE_IDS,
        .l_len = 1,
    };
    struct flock theirs = ours;
    theirs.l_type = F_WRLCK;
    if (fcntl(fd, F_OFD_SETLK, &ours) == 0 && fcntl(fd, F_OFD_GETLK, &theirs) == 0 &&
        theirs.l_type == F_UNLCK) {
        return true;
    }

    ours.l_type = F_UNLCK;
    fcntl(fd, F_OFD_SETLK, &ours);
    return false;
}

bool ids_claim(struct id_range *range, enum id_needs needs) {
    *range = (struct id_range){.first = pool.first, .claim_fd = -1};
    if (pool.source == IDS_SINGLE) {
        return true;
    }
    if (pool.source == IDS_SUBORDINATE && needs != NEEDS_ANY_IDS) {
        range->is_root_ours = needs == NEEDS_IDS_OF_IMAGES;
        range->is_shared_for_files = true;
        return true;
    }

    // Opened anew, since a lock belongs to an open file description.
    char path[32];
    format_text(path, sizeof path, "/proc/self/fd/%d", pool.namespace_fd);
    range->claim_fd = open(path, O_RDONLY | O_CLOEXEC);
    if (range->claim_fd < 0) {
        return fail("open the user namespace");
    }

    // A user's first range is kept for all the containers that find no other.
    unsigned reserved = pool.source == IDS_SUBORDINATE ? 1 : 0;
    unsigned choices = pool.range_count - reserved;
    for (unsigned tries = 0; tries < choices; tries++) {
        // Taking the ranges in rotation gives the kernel time to free what it charged to the last
        // holder.
        unsigned index = reserved + pool.next_range++ % choices;
        if (lock_range(range->claim_fd, index)) {
            range->first += index * RANGE_IDS;
            return true;
        }
    }

    ids_release(range);
    return reserved > 0 || fail("find a free range of user ids");
}

void ids_release(struct id_range *range) {
    close_if_open(&range->claim_fd);
}

// The kernel charges a namespace's message queues, pending signals and inotify instances to its
// owner as well. Were root the owner of all, one container could use up those of the others.
bool ids_act_as_owner(const struct id_range *range) {
    return pool.source != IDS_OF_ROOT || seteuid(range->first) == 0 || fail("change the user id");
}

void ids_act_as_launcher(void) {
    int cause = errno;
    if (pool.source == IDS_OF_ROOT && seteuid(0) < 0) {
        die("become root again");
    }
    errno = cause;
}

static bool map_range(int process, uid_t first_inside, const struct id_range *range) {
    return write_text(process, "uid_map", "%u %u %d", first_inside, range->first, RANGE_IDS) &&
           write_text(process, "gid_map", "%u %u %d", first_inside, range->first, RANGE_IDS);
}

bool ids_write_maps(const struct id_range *range, pid_t child) {
    char path[32];
    format_text(path, sizeof path, "/proc/%d", child);
    CLOSED_AT_SCOPE_END int process = open_folder(AT_FDCWD, path);

    bool is_written;
    if (pool.source == IDS_SINGLE) {
        is_written = write_text(process, "setgroups", "deny") &&
                     write_text(process, "uid_map", "%d %u 1", SINGLE_ID, geteuid()) &&
                     write_text(process, "gid_map", "%d %u 1", SINGLE_ID, getegid());
    } else if (range->is_root_ours) {
        char map[64];
        format_text(map, sizeof map, "0 0 1\n1 %u %d", range->first + 1, RANGE_IDS - 1);
        is_written =
            write_text(process, "uid_map", "%s", map) && write_text(process, "gid_map", "%s", map);
    } else {
        is_written = map_range(process, 0, range);
    }
    return is_written || fail("map the container's user ids");
}

void ids_make_files_as_root_of(const struct id_range *range) {
    if (pool.source != IDS_SINGLE && !range->is_root_ours) {
        prctl(PR_SET_SECUREBITS, SECBIT_NO_SETUID_FIXUP);
        setfsgid(range->first);
        setfsuid(range->first);
    }
}

uid_t ids_owner_of_layers(void) {
    return pool.source == IDS_OF_ROOT ? LAYER_FIRST_ID : (uid_t)-1;
}

// A namespace can be mapped and opened through a process that has ended, until that is reaped.
int ids_open_layer_mapping(const struct id_range *range) {
    pid_t holder = syscall(SYS_clone, CLONE_NEWUSER | SIGCHLD, NULL, NULL, NULL, NULL);
    if (holder == 0) {
        _exit(0);
    }

    char path[32];
    format_text(path, sizeof path, "/proc/%d", holder);
    CLOSED_AT_SCOPE_END int process = open_folder(AT_FDCWD, path);
    int namespace = openat(process, "ns/user", O_RDONLY | O_CLOEXEC);
    if (namespace < 0 || !map_range(process, LAYER_FIRST_ID, range) || !has_succeeded(holder)) {
        die("map the owners of the layer's files");
    }
    return namespace;
}

void ids_list_unenforced(const struct id_range *range, char *lines, size_t size) {
    if (pool.source == IDS_SINGLE) {
        append_line(lines, size,
                    "ids Only uid and gid 1000 exist, and on the host they are its user's own: "
                    "install newuidmap and give that user 65536 ids in /etc/subuid and "
                    "/etc/subgid, or use root.");
    } else if (range->is_root_ours) {
        append_line(
            lines, size,
            "ids Its user ids on the host are shared with other sandboxes, and its root is the "
            "host's user, who owns the image's files: use root.");
    } else if (range->is_shared_for_files) {
        append_line(
            lines, size,
            "ids Its user ids on the host are shared with other sandboxes, since they own the "
            "image's files: use root.");
    } else if (range->claim_fd < 0) {
        append_line(lines, size,
                    "ids Its user ids on the host are shared with other sandboxes: give the host's "
                    "user 65536 more ids for each sandbox in /etc/subuid and /etc/subgid.");
    }
}
