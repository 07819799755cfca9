#include "usage.h"

#include "../core/support.h"
#include "../files/baseline.h"

#include <fcntl.h>
#include <linux/kcmp.h>
#include <mntent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define MAX_MOUNTS 32
#define MAX_DESCRIPTORS 4096
#define MAX_MEMFDS 4096
#define MAX_TEXT_BYTES (8u << 20)
// About what the kernel itself needs for a file, and for a thread.
#define INODE_BYTES 1024
#define THREAD_BYTES (16u << 10)
#define STAT_BLOCK_BYTES 512

static struct {
    int fd;
    dev_t device;
} mounts[MAX_MOUNTS];
static size_t mount_count;

// The kernel's own tmpfs, which holds memfds, shared anonymous memory and System V segments.
static dev_t shared_device;

// These are the measuring thread's.
static struct buffer text;
static ino_t memfds[MAX_MEMFDS];
static size_t memfd_count;

static void add_mount(const char *path) {
    struct stat status;
    int fd = open(path, O_PATH);
    bool is_new = fd >= 0 && fstat(fd, &status) == 0 && mount_count < MAX_MOUNTS;
    for (size_t index = 0; is_new && index < mount_count; index++) {
        is_new = mounts[index].device != status.st_dev;
    }
    if (!is_new) {
        close_scoped(&fd);
        return;
    }
    mounts[mount_count].fd = fd;
    mounts[mount_count++].device = status.st_dev;
}

void usage_prepare(void) {
    FILE *table = setmntent("/proc/self/mounts", "r");
    if (!table) {
        die("cannot list the mounts");
    }
    for (const struct mntent *mount; (mount = getmntent(table));) {
        if (strcmp(mount->mnt_type, "tmpfs") == 0 && hasmntopt(mount, MNTOPT_RW)) {
            add_mount(mount->mnt_dir);
        }
    }
    endmntent(table);
    // An overlay reports the use of the tmpfs that holds what is written to it.
    if (baseline_has_work()) {
        add_mount("/work");
    }
    if (baseline_is_root_writable()) {
        add_mount("/");
    }

    struct stat status;
    SCOPED_FD memfd = (int)must(memfd_create("", 0), "memfd_create");
    must(fstat(memfd, &status), "fstat");
    shared_device = status.st_dev;
}

uint64_t usage_stored_bytes(void) {
    uint64_t bytes = 0;
    for (size_t index = 0; index < mount_count; index++) {
        struct statvfs status;
        if (fstatvfs(mounts[index].fd, &status) == 0) {
            bytes += (status.f_blocks - status.f_bfree) * status.f_frsize +
                     (status.f_files - status.f_ffree) * INODE_BYTES;
        }
    }

    struct shm_info segments;
    if (shmctl(0, SHM_INFO, (struct shmid_ds *)&segments) >= 0) {
        bytes += (segments.shm_rss + segments.shm_swp) * (uint64_t)getpagesize();
    }
    return bytes;
}

static int open_entry(pid_t pid, const char *name) {
    char path[48];
    snprintf(path, sizeof path, "/proc/%d/%s", pid, name);
    return open(path, O_RDONLY);
}

// Empty if there is no such process. It is valid until the next call.
static char *read_entry(pid_t pid, const char *name) {
    SCOPED_FD fd = open_entry(pid, name);
    buffer_clear(&text);
    put_file(&text, fd, MAX_TEXT_BYTES);
    put_u8(&text, '\0');
    return (char *)text.bytes;
}

// For a line such as "RssAnon:   12 kB". 0 if there is none.
static uint64_t bytes_after(const char *lines, const char *label) {
    const char *place = strstr(lines, label);
    return place ? 1024 * strtoull(place + strlen(label), NULL, 10) : 0;
}

// Once its first thread has ended, a process shows its memory and descriptors only in the others.
static pid_t live_thread_of(const struct proc_stat *stat) {
    if (stat->state != 'Z') {
        return stat->pid;
    }
    SCOPED_BUFFER names = {0};
    SCOPED_FD threads = open_entry(stat->pid, "task");
    const char *first = put_names(&names, threads, 1) > 1 ? (const char *)names.bytes : NULL;
    return first ? atoi(first + strlen(first) + 1) : stat->pid;
}

static bool is_counted(ino_t memfd) {
    for (size_t index = 0; index < memfd_count; index++) {
        if (memfds[index] == memfd) {
            return true;
        }
    }
    return false;
}

// Each is counted whole, for the first process that is found to have it open.
static uint64_t memfd_bytes(pid_t pid) {
    SCOPED_FD folder = open_entry(pid, "fd");
    buffer_clear(&text);
    long left = put_names(&text, folder, MAX_DESCRIPTORS);

    uint64_t bytes = 0;
    for (const char *name = (const char *)text.bytes; left > 0; left--, name += strlen(name) + 1) {
        struct stat status;
        if (fstatat(folder, name, &status, 0) == 0 && status.st_dev == shared_device &&
            status.st_blocks > 0 && !is_counted(status.st_ino)) {
            bytes += (uint64_t)status.st_blocks * STAT_BLOCK_BYTES;
            if (memfd_count < MAX_MEMFDS) {
                memfds[memfd_count++] = status.st_ino;
            }
        }
    }
    return bytes;
}

// For the line that opens a mapping in smaps: whether it is shared memory that has not been counted
// as a file, a segment or an open memfd.
static bool is_only_mapped(const char *line) {
    char sharing;
    unsigned major, minor;
    unsigned long inode;
    return sscanf(line, "%*x-%*x %*3c%c %*x %x:%x %lu", &sharing, &major, &minor, &inode) == 4 &&
           sharing == 's' && makedev(major, minor) == shared_device && !strstr(line, " /SYSV") &&
           !is_counted(inode);
}

static uint64_t only_mapped_bytes(pid_t pid) {
    uint64_t bytes = 0;
    bool is_wanted = false;
    for (char *rest = read_entry(pid, "smaps"), *line; (line = strsep(&rest, "\n"));) {
        // Labels begin with a capital, and addresses do not.
        if (*line < 'A' || *line > 'Z') {
            is_wanted = is_only_mapped(line);
        } else if (is_wanted && strncmp(line, "Pss:", strlen("Pss:")) == 0) {
            bytes += bytes_after(line, "Pss:");
        }
    }
    return bytes;
}

static void measure(struct share *share, const struct proc_stat *stat, bool is_exact) {
    pid_t thread = live_thread_of(stat);
    const char *status = read_entry(thread, "status");
    uint64_t private_bytes = bytes_after(status, "\nRssAnon:") + bytes_after(status, "\nVmSwap:");
    uint64_t shared_bytes = bytes_after(status, "\nRssShmem:");
    uint64_t kernel_bytes = bytes_after(status, "\nVmPTE:") + stat->threads * THREAD_BYTES;
    share->file_bytes = bytes_after(status, "\nRssFile:");

    if (is_exact) {
        // A child of vfork runs in its parent's memory.
        if (syscall(SYS_kcmp, thread, stat->parent, KCMP_VM, 0, 0) == 0) {
            return;
        }
        const char *totals = read_entry(thread, "smaps_rollup");
        // Where that cannot be read, the upper bound has to do.
        if (*totals) {
            private_bytes = bytes_after(totals, "\nPss_Anon:") + bytes_after(totals, "\nSwapPss:");
            shared_bytes = shared_bytes > 0 ? only_mapped_bytes(thread) : 0;
        }
    }
    share->bytes += private_bytes + shared_bytes + kernel_bytes;
}

static struct usage add_up(const struct process_list *all, bool is_exact) {
    struct usage usage = {.stored_bytes = usage_stored_bytes()};

    // All the memfds come first, since one process may map what another has open.
    memfd_count = 0;
    for (const struct listed_process *member = all->members; member < process_list_end(all);
         member++) {
        const struct proc_stat *stat = &member->stat;
        if (!stat->is_killed && !has_exited(*stat)) {
            struct share share = {
                .pid = stat->pid, .root = member->root, .bytes = memfd_bytes(live_thread_of(stat))};
            put_raw(&usage.memory, &share, sizeof share);
            usage.count++;
        }
    }

    usage.shares = (struct share *)usage.memory.bytes;
    for (size_t index = 0; index < usage.count; index++) {
        struct share *share = &usage.shares[index];
        measure(share, &process_list_find(all, share->pid)->stat, is_exact);
        usage.process_bytes += share->bytes;
    }
    return usage;
}

struct usage usage_upper_bound(const struct process_list *all) {
    return add_up(all, false);
}

struct usage usage_exact(const struct process_list *all) {
    return add_up(all, true);
}

void usage_free(struct usage *usage) {
    buffer_free(&usage->memory);
}
