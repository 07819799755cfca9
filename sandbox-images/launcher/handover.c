#include "handover.h"

#include "policy.h"
#include "support.h"

#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    STACK_BYTES = 8 * 1024 * 1024,
    FIRST_MEMORY_FD = 3,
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

static void unblock_signals(void) {
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

static int out_of_the_way(int fd) {
    int first_free = FIRST_MEMORY_FD + MEMORY_FILE_COUNT;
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

void exec_helper(int helper_fd, struct memory_files memory) {
    helper_fd = out_of_the_way(helper_fd);
    pass_on(memory);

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
