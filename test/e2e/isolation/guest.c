// A guest for the tests of isolation. It tries one thing, and prints what the kernel answered.
#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <sched.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

static void say(const char *what, long result) {
    printf("%s %s\n", what, result < 0 ? strerrorname_np(errno) : "ok");
}

static int open_entry(pid_t pid, const char *name, int flags) {
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/%s", pid, name);
    return open(path, flags | O_NONBLOCK);
}

static void reach(pid_t pid) {
    char byte;
    struct iovec local = {&byte, 1};
    struct iovec nowhere = {NULL, 1};
    struct rlimit limit;
    cpu_set_t cpus;
    sched_getaffinity(0, sizeof cpus, &cpus);

    say("ptrace", ptrace(PTRACE_SEIZE, pid, 0, 0));
    // EFAULT comes after the check of permission.
    process_vm_writev(pid, &local, 1, &nowhere, 1, 0);
    say("process_vm_writev", errno == EFAULT ? 0 : -1);
    say("pidfd_getfd", syscall(SYS_pidfd_getfd, syscall(SYS_pidfd_open, pid, 0), 3, 0));
    say("prlimit", prlimit(pid, RLIMIT_NOFILE, NULL, &limit));
    say("setpriority", setpriority(PRIO_PROCESS, pid, 1));
    say("sched_setaffinity", sched_setaffinity(pid, sizeof cpus, &cpus));
    say("mem", open_entry(pid, "mem", O_RDWR));
    say("fd", open_entry(pid, "fd/3", O_PATH));
}

static void dump(pid_t pid) {
    FILE *maps = fdopen(open_entry(pid, "maps", O_RDONLY), "r");
    int memory = open_entry(pid, "mem", O_RDONLY);
    static const char zeros[4096];
    char page[sizeof zeros];

    for (unsigned long at, end; fscanf(maps, "%lx-%lx%*[^\n]", &at, &end) == 2;) {
        for (; at < end && pread(memory, page, sizeof page, at) > 0; at += sizeof page) {
            if (memcmp(page, zeros, sizeof page) != 0) {
                fwrite(page, sizeof page, 1, stdout);
            }
        }
    }
}

// The old way out of a chroot, which here ends at the container's own root.
static void climb(const char *path) {
    say("chroot", chroot("/tmp"));
    for (int level = 0; level < 64; level++) {
        chdir("..");
    }
    say("chroot", chroot("."));
    say("open", open(path, O_RDWR));
}

static void call(int port, const char *name) {
    struct sockaddr_in loopback = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    say("tcp", connect(socket(AF_INET, SOCK_STREAM, 0), (void *)&loopback, sizeof loopback));

    // Node pads an abstract name with zeros or does not, by its version.
    struct sockaddr_un abstract = {AF_UNIX};
    strcpy(abstract.sun_path + 1, name);
    socklen_t exact = offsetof(struct sockaddr_un, sun_path) + 1 + strlen(name);
    say("abstract", connect(socket(AF_UNIX, SOCK_STREAM, 0), (void *)&abstract, exact));
    say("padded", connect(socket(AF_UNIX, SOCK_STREAM, 0), (void *)&abstract, sizeof abstract));
}

static void multiply(int most) {
    int count = 0;
    for (pid_t child; count < most && (child = fork()) >= 0; count++) {
        if (child == 0) {
            pause();
        }
    }
    printf("%d\n", count);
    signal(SIGTERM, SIG_IGN);
    kill(0, SIGTERM);
}

// Makes the next fork of a process seem to return the pid of this command's keeper.
static void forge(pid_t pid) {
    struct user_regs_struct registers;
    struct iovec all = {&registers, sizeof registers};
    int status;
    ptrace(PTRACE_SEIZE, pid, 0, PTRACE_O_TRACEFORK);
    write(STDOUT_FILENO, "ready", 5);
    waitpid(pid, &status, __WALL);
    ptrace(PTRACE_SYSCALL, pid, 0, 0);
    waitpid(pid, &status, __WALL);

    ptrace(PTRACE_GETREGSET, pid, NT_PRSTATUS, &all);
#ifdef __x86_64__
    registers.rax = getppid();
#else
    registers.regs[0] = getppid();
#endif
    ptrace(PTRACE_SETREGSET, pid, NT_PRSTATUS, &all);
    ptrace(PTRACE_DETACH, pid, 0, 0);
    read(STDIN_FILENO, &status, 1);
}

int main(int count, char **words) {
    const char *verb = words[1];
    int number = count > 2 ? atoi(words[2]) : 0;

    if (strcmp(verb, "reach") == 0) {
        reach(number);
    } else if (strcmp(verb, "dump") == 0) {
        dump(number);
    } else if (strcmp(verb, "climb") == 0) {
        climb(words[2]);
    } else if (strcmp(verb, "call") == 0) {
        call(number, words[3]);
    } else if (strcmp(verb, "multiply") == 0) {
        multiply(number);
    } else if (strcmp(verb, "hog") == 0) {
        for (volatile char *at = malloc(number << 20), *end = at + (number << 20); at < end;) {
            *at = 1;
            at += 4096;
        }
    } else if (strcmp(verb, "forge") == 0) {
        forge(number);
    } else if (strcmp(verb, "traceme") == 0) {
        ptrace(PTRACE_TRACEME, 0, 0, 0);
        raise(SIGWINCH);
        return 7;
    }
    return 0;
}
