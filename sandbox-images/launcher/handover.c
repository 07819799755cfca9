#include "handover.h"

#include "policy.h"
#include "support.h"

#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    STACK_BYTES = 8 * 1024 * 1024,
    FIRST_MEMORY_FD = 3,
    VIEWS_FD = FIRST_MEMORY_FD + MEMORY_FILE_COUNT,
};

static bool copy_sealed(int file, int copy) {
    ssize_t count;
    do {
        count = sendfile(copy, file, NULL, INT_MAX);
    } while (count > 0);

    int seals = F_SEAL_WRITE | F_SEAL_GROW | F_SEAL_SHRINK | F_SEAL_SEAL;
    return count == 0 && fchmod(copy, 0555) == 0 && fcntl(copy, F_ADD_SEALS, seals) == 0;
}

// A sealed copy in memory is readable whatever the file's mode, gives away no path of the host,
// and cannot be rewritten through /proc/1/exe. Where the host forbids those, the file has to do.
int helper_load(const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        die("open %s", path);
    }

    int copy = memfd_create("helper", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (copy < 0 || !copy_sealed(file, copy)) {
        close_if_open(&copy);
        return file;
    }

    close(file);
    return copy;
}

static void set_soft_limit(int resource, rlim_t value) {
    struct rlimit limit;
    getrlimit(resource, &limit);
    limit.rlim_cur = value < limit.rlim_max ? value : limit.rlim_max;
    setrlimit(resource, &limit);
}

void set_resource_limit(int resource, rlim_t value) {
    if (setrlimit(resource, &(struct rlimit){value, value}) < 0) {
        set_soft_limit(resource, value);
    }
}

void raise_helper_priority(pid_t pid) {
    setpriority(PRIO_PROCESS, pid, PRIO_MIN);
}

void reset_signal_actions(void) {
    // Not through the C library, which refuses the signals that it keeps for itself.
    static const unsigned long default_action[4];
    for (int number = 1; number < NSIG; number++) {
        syscall(SYS_rt_sigaction, number, default_action, NULL, sizeof(uint64_t));
    }
}

static uint64_t helper_capabilities(void) {
    static const int capabilities[] = {POLICY_CAPABILITIES};
    uint64_t mask = 0;
    for (size_t index = 0; index < COUNT_OF(capabilities); index++) {
        mask |= 1ULL << capabilities[index];
    }
    return mask;
}

// At exec, root gets what the bounding set has. Another user gets only what is ambient.
void limit_capabilities(bool needs_ambient) {
    uint64_t kept = helper_capabilities();

    // The kernel may know more capabilities than our headers: EINVAL marks the end.
    for (int capability = 0; capability < 64; capability++) {
        if (!(kept >> capability & 1) && prctl(PR_CAPBSET_DROP, capability) < 0) {
            if (errno != EINVAL) {
                die("drop capabilities");
            }
            break;
        }
    }

    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct halves[] = {
        {kept, kept, needs_ambient ? kept : 0},
        {kept >> 32, kept >> 32, needs_ambient ? kept >> 32 : 0},
    };
    if (syscall(SYS_capset, &header, halves) < 0) {
        die("set capabilities");
    }

    for (int capability = 0; needs_ambient && capability < 64; capability++) {
        if (kept >> capability & 1 &&
            prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, capability, 0, 0) < 0) {
            die("keep capabilities");
        }
    }
}

static void unblock_signals(void) {
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

static int out_of_the_way(int fd) {
    int first_free = VIEWS_FD + 1;
    return fd < first_free ? fcntl(fd, F_DUPFD_CLOEXEC, first_free) : fd;
}

static void pass_on(struct memory_files memory) {
    for (int index = 0; index < MEMORY_FILE_COUNT; index++) {
        if ((memory.fds[index] = out_of_the_way(memory.fds[index])) < 0) {
            return;
        }
    }
    for (int index = 0; index < MEMORY_FILE_COUNT; index++) {
        if (dup2(memory.fds[index], FIRST_MEMORY_FD + index) < 0) {
            die("pass on the memory cgroup's files");
        }
    }
}

void exec_helper(int helper_fd, struct memory_files memory, int views_fd) {
    helper_fd = out_of_the_way(helper_fd);
    views_fd = out_of_the_way(views_fd);
    pass_on(memory);
    if (views_fd >= 0 && dup2(views_fd, VIEWS_FD) < 0) {
        die("pass on the views of the image");
    }

    set_resource_limit(RLIMIT_NOFILE, POLICY_MAX_OPEN_FILES);
    set_resource_limit(RLIMIT_MEMLOCK, POLICY_MAX_LOCKED_BYTES);
    set_soft_limit(RLIMIT_STACK, STACK_BYTES);
    set_soft_limit(RLIMIT_CORE, 0);
    umask(022);
    unblock_signals();

    char *arguments[] = {"helper", NULL};
    char *environment[] = {NULL};
    syscall(SYS_execveat, helper_fd, "", arguments, environment, AT_EMPTY_PATH);
    die("run the helper");
}
