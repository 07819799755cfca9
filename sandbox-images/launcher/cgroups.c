#include "cgroups.h"

#include "support.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysinfo.h>
#include <unistd.h>

// PID_MAX_LIMIT, which the kernel does not export. pids.max takes nothing larger.
enum {
    MAX_TASKS = 4 * 1024 * 1024
};

static struct hierarchy hierarchies[CONTROLLER_COUNT];
static size_t hierarchy_count;

void cgroups_open(void) {
    struct hierarchy found[CONTROLLER_COUNT];
    size_t count = hierarchies_find(found);

    for (size_t index = 0; index < count; index++) {
        if (hierarchy_open(&found[index])) {
            hierarchies[hierarchy_count++] = found[index];
        } else {
            hierarchy_close(&found[index]);
        }
    }
}

void cgroups_close(void) {
    while (hierarchy_count > 0) {
        hierarchy_close(&hierarchies[--hierarchy_count]);
    }
}

void cgroups_sweep(void) {
    hierarchy_count = hierarchies_find(hierarchies);
    cgroups_close();
}

static const struct hierarchy *hierarchy_with(enum controller controller) {
    for (size_t index = 0; index < hierarchy_count; index++) {
        if (hierarchies[index].has[controller]) {
            return &hierarchies[index];
        }
    }
    return NULL;
}

bool cgroups_control(enum controller controller) {
    return hierarchy_with(controller) != NULL;
}

static const char *swap_limit_file(const struct hierarchy *hierarchy) {
    return hierarchy->is_unified ? "memory.swap.max" : "memory.memsw.limit_in_bytes";
}

static const char *memory_file(int which, bool is_unified) {
    static const char *const names[MEMORY_FILE_COUNT][2] = {
        [MEMORY_EVENTS] = {"memory.oom_control", "memory.events"},
        [MEMORY_USAGE] = {"memory.usage_in_bytes", "memory.current"},
        [MEMORY_LIMIT] = {"memory.limit_in_bytes", "memory.max"},
    };
    return names[which][is_unified];
}

static struct memory_files open_memory_files(int cgroup, bool is_unified) {
    struct memory_files files;
    for (int which = 0; which < MEMORY_FILE_COUNT; which++) {
        files.fds[which] = openat(cgroup, memory_file(which, is_unified), O_RDONLY | O_CLOEXEC);
    }
    return files;
}

struct memory_files cgroups_open_own_memory(void) {
    bool is_unified = access("/sys/fs/cgroup/memory", F_OK) < 0;
    CLOSED_AT_SCOPE_END int cgroup =
        open_folder(AT_FDCWD, is_unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory");
    return open_memory_files(cgroup, is_unified);
}

static bool can_swap_freely(const struct hierarchy *memory) {
    struct sysinfo machine;
    return faccessat(memory->own_fd, swap_limit_file(memory), F_OK, 0) < 0 &&
           sysinfo(&machine) == 0 && machine.totalswap > 0;
}

void cgroups_list_unenforced(char *lines, size_t size) {
    // The helper counts processes only where it measures memory.
    const char *const consequences[CONTROLLER_COUNT] = {
        [CONTROLLER_MEMORY] =
            "memory,measured Memory is held by measuring, so a program can briefly have more",
        [CONTROLLER_PIDS] =
            cgroups_control(CONTROLLER_MEMORY)
                ? "processes Processes are limited for each uid, but their total is not limited"
                : "processes,measured Processes are limited for each uid, and their total is held "
                  "by measuring",
        [CONTROLLER_CPU] = "cpu CPU use is not limited",
    };

    for (int controller = 0; controller < CONTROLLER_COUNT; controller++) {
        if (!cgroups_control(controller)) {
            char line[256];
            format_text(line, sizeof line,
                        "%s: use root on this host, or a delegated cgroup with the %s controller.",
                        consequences[controller], controller_names[controller]);
            append_line(lines, size, line);
        }
    }

    const struct hierarchy *memory = hierarchy_with(CONTROLLER_MEMORY);
    if (memory != NULL && can_swap_freely(memory)) {
        append_line(lines, size, "swap Swap is not limited: boot the host with swapaccount=1.");
    }
}

static bool limit_memory(const struct hierarchy *hierarchy, int cgroup, uint64_t bytes) {
    const char *file = memory_file(MEMORY_LIMIT, hierarchy->is_unified);
    // Version 1 limits memory and swap together, version 2 swap alone.
    uint64_t swap_bytes = hierarchy->is_unified ? 0 : bytes;

    return write_text(cgroup, file, "%" PRIu64, bytes) &&
           (write_text(cgroup, swap_limit_file(hierarchy), "%" PRIu64, swap_bytes) ||
            errno == ENOENT);
}

static bool limit_cpu(const struct hierarchy *hierarchy, int cgroup, const struct limits *limits) {
    if (hierarchy->is_unified) {
        return write_text(cgroup, "cpu.max", "%" PRIu64 " %" PRIu64, limits->cpu_quota_us,
                          limits->cpu_period_us);
    }

    // Version 1 gives EINVAL for more than an ancestor has, whose tighter limit then binds.
    return write_text(cgroup, "cpu.cfs_period_us", "%" PRIu64, limits->cpu_period_us) &&
           (write_text(cgroup, "cpu.cfs_quota_us", "%" PRIu64, limits->cpu_quota_us) ||
            errno == EINVAL);
}

static bool set_limits(const struct hierarchy *hierarchy, int cgroup, const struct limits *limits) {
    const bool *has = hierarchy->has;
    uint64_t tasks = limits->tasks < MAX_TASKS ? limits->tasks : MAX_TASKS;

    if (has[CONTROLLER_MEMORY] && !limit_memory(hierarchy, cgroup, limits->memory_bytes)) {
        return fail("limit memory");
    }
    if (has[CONTROLLER_PIDS] && !write_text(cgroup, "pids.max", "%" PRIu64, tasks)) {
        return fail("limit processes");
    }
    if (has[CONTROLLER_CPU] && !limit_cpu(hierarchy, cgroup, limits)) {
        return fail("limit CPU use");
    }
    return true;
}

struct cgroup_name {
    char text[16];
};

static struct cgroup_name name_of(unsigned channel) {
    struct cgroup_name name;
    format_text(name.text, sizeof name.text, "%u", channel);
    return name;
}

static bool create_in(size_t index, unsigned channel, const struct limits *limits,
                      struct cgroup_entry *entry) {
    const struct hierarchy *hierarchy = &hierarchies[index];
    struct cgroup_name name = name_of(channel);
    if (mkdirat(hierarchy->own_fd, name.text, 0755) < 0) {
        return fail("make a cgroup");
    }

    CLOSED_AT_SCOPE_END int cgroup = open_folder(hierarchy->own_fd, name.text);
    if (!set_limits(hierarchy, cgroup, limits)) {
        return false;
    }

    if (hierarchy->has[CONTROLLER_MEMORY]) {
        entry->memory = open_memory_files(cgroup, hierarchy->is_unified);
    }
    if (hierarchy->is_unified) {
        entry->unified_fd = open_folder(cgroup, ".");
        return entry->unified_fd >= 0 || fail("open a cgroup");
    }
    entry->tasks_fds[index] = openat(cgroup, "tasks", O_WRONLY | O_CLOEXEC);
    return entry->tasks_fds[index] >= 0 || fail("open a cgroup");
}

bool cgroups_create(unsigned channel, const struct limits *limits, struct cgroup_entry *entry) {
    entry->unified_fd = -1;
    entry->memory = (struct memory_files){{-1, -1, -1}};
    for (size_t index = 0; index < COUNT_OF(entry->tasks_fds); index++) {
        entry->tasks_fds[index] = -1;
    }

    for (size_t index = 0; index < hierarchy_count; index++) {
        if (!create_in(index, channel, limits, entry)) {
            return false;
        }
    }
    return true;
}

void cgroups_close_entry(struct cgroup_entry *entry) {
    close_if_open(&entry->unified_fd);
    for (size_t index = 0; index < MEMORY_FILE_COUNT; index++) {
        close_if_open(&entry->memory.fds[index]);
    }
    for (size_t index = 0; index < COUNT_OF(entry->tasks_fds); index++) {
        close_if_open(&entry->tasks_fds[index]);
    }
}

// A thread that moves itself, by writing 0 to `tasks`, skips a machine-wide lock whose taking
// costs an RCU grace period. Any other way of joining a version 1 cgroup pays it.
void cgroups_enter(const struct cgroup_entry *entry) {
    for (size_t index = 0; index < COUNT_OF(entry->tasks_fds); index++) {
        if (entry->tasks_fds[index] >= 0 && write(entry->tasks_fds[index], "0", 1) < 0) {
            die("join a cgroup");
        }
    }
}

bool cgroups_saw_oom_kill(unsigned channel) {
    const struct hierarchy *memory = hierarchy_with(CONTROLLER_MEMORY);
    if (memory == NULL) {
        return false;
    }

    static const char label[] = "\noom_kill ";
    char path[64], events[512];
    format_text(path, sizeof path, "%s/%s", name_of(channel).text,
                memory_file(MEMORY_EVENTS, memory->is_unified));
    read_text(memory->own_fd, path, events, sizeof events);

    const char *line = strstr(events, label);
    return line != NULL && atol(line + strlen(label)) > 0;
}

void cgroups_kill(unsigned channel) {
    static char pids[64 << 10];
    char path[64];
    format_text(path, sizeof path, "%s/cgroup.procs", name_of(channel).text);
    if (hierarchy_count == 0 || !read_text(hierarchies[0].own_fd, path, pids, sizeof pids)) {
        return;
    }

    // Whole lines only: a number that was cut short would be another process's.
    for (const char *line = pids, *end; (end = strchr(line, '\n')) != NULL; line = end + 1) {
        if (atoi(line) > 0) {
            kill(atoi(line), SIGKILL);
        }
    }
}

bool cgroups_remove(unsigned channel) {
    struct cgroup_name name = name_of(channel);
    bool is_gone = true;
    for (size_t index = 0; index < hierarchy_count; index++) {
        if (unlinkat(hierarchies[index].own_fd, name.text, AT_REMOVEDIR) < 0 && errno != ENOENT) {
            is_gone = false;
        }
    }
    return is_gone;
}
