// Stands in for the helper in the runtimes' tests. It reads one command a line, and answers with
// text that a NUL ends. It needs nothing of the image, so it can ask the same on every runtime.
#include <arpa/inet.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <mqueue.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MEBIBYTE = 1024 * 1024
};

static char block[65536];

static void report(long result) {
    fputs(result < 0 ? strerrorname_np(errno) : "ok", stdout);
}

static void copy_out(int fd) {
    ssize_t count;
    while ((count = read(fd, block, sizeof block)) > 0) {
        fwrite(block, 1, count, stdout);
    }
    close(fd);
}

static void report_death(pid_t child) {
    int status;
    waitpid(child, &status, 0);
    if (WIFSIGNALED(status)) {
        printf("SIG%s", sigabbrev_np(WTERMSIG(status)));
    }
}

// Returns true in a child, which is to call end_child(). The parent waits for it.
static int in_child(void) {
    pid_t child = fork();
    if (child > 0) {
        report_death(child);
    }
    return child == 0;
}

static void end_child(void) {
    fflush(stdout);
    _exit(0);
}

static void say(char *text) {
    fputs(text, stdout);
}

static void show_file(char *path) {
    int fd = open(path, O_RDONLY);
    fd < 0 ? report(fd) : copy_out(fd);
}

static void list_folder(char *path) {
    struct dirent **entries;
    int count = scandir(path, &entries, NULL, alphasort);
    for (int index = 0; index < count; index++) {
        if (entries[index]->d_name[0] != '.') {
            printf("%s ", entries[index]->d_name);
        }
    }
}

static void show_link(char *path) {
    ssize_t length = readlink(path, block, sizeof block);
    fwrite(block, 1, length < 0 ? 0 : length, stdout);
}

static void show_owner(char *path) {
    struct stat status;
    if (stat(path, &status) < 0) {
        report(-1);
    } else {
        printf("%o %u:%u", status.st_mode & 07777, status.st_uid, status.st_gid);
    }
}

static void open_to_write(char *path) {
    int fd = open(path, O_WRONLY | O_CREAT | O_NOCTTY, 0644);
    report(fd);
    close(fd);
}

// Stops at 128 MiB, should there be no limit.
static void fill_file(char *path) {
    int fd = open(path, O_WRONLY | O_CREAT, 0644);
    long total = 0, count = 0;
    while (total < 128 * MEBIBYTE && (count = write(fd, block, sizeof block)) > 0) {
        total += count;
    }
    report(count);
    printf(" %ld", total);
    close(fd);
    unlink(path);
}

static void fill_folder(char *folder) {
    int count = 0, result = 0;
    for (; count < 10000 && result == 0; count += result == 0) {
        snprintf(block, sizeof block, "%.100s/%d", folder, count);
        result = mkdir(block, 0755);
    }
    report(result);
    printf(" %d", count);
}

#define CALL(name) {#name, SYS_##name}

static const struct {
    const char *name;
    long number;
} calls[] = {
    CALL(acct),    CALL(add_key),    CALL(bpf),    CALL(clock_settime), CALL(clone),
    CALL(clone3),  CALL(fsopen),     CALL(getpid), CALL(io_setup),      CALL(io_uring_setup),
    CALL(keyctl),  CALL(mount),      CALL(ptrace), CALL(setns),         CALL(perf_event_open),
    CALL(socket),  CALL(socketpair), CALL(sync),   CALL(unshare),       CALL(userfaultfd),
    CALL(seccomp), CALL(syncfs),
};

// A call by its name or number, with up to three numbers as arguments.
static void make_call(char *words) {
    char name[32] = "";
    long values[3] = {0};
    sscanf(words, "%31s %li %li %li", name, &values[0], &values[1], &values[2]);

    long number = strtol(name, NULL, 0);
    for (size_t index = 0; index < sizeof calls / sizeof calls[0]; index++) {
        if (strcmp(name, calls[index].name) == 0) {
            number = calls[index].number;
        }
    }

    if (in_child()) {
        report(syscall(number, values[0], values[1], values[2], 0, 0, 0));
        end_child();
    }
}

static void call_as_i386(char *unused) {
    (void)unused;
    if (in_child()) {
#ifdef __x86_64__
        long number = 0;
        __asm__ volatile("int $0x80" : "+a"(number) : : "memory");
#endif
        end_child();
    }
}

// Queues of the default size, until the kernel has no room for another.
static void make_queues(char *unused) {
    (void)unused;
    int count = 0;
    do {
        snprintf(block, sizeof block, "/%d", count);
    } while (mq_open(block, O_RDWR | O_CREAT, 0600, NULL) >= 0 && ++count < 300);
    printf("%d", count);
}

static void reach(char *text) {
    struct sockaddr_in four = {.sin_family = AF_INET, .sin_port = htons(9)};
    struct sockaddr_in6 six = {.sin6_family = AF_INET6, .sin6_port = htons(9)};
    int is_four = inet_pton(AF_INET, text, &four.sin_addr);
    inet_pton(AF_INET6, text, &six.sin6_addr);

    int fd = socket(is_four ? AF_INET : AF_INET6, SOCK_STREAM, 0);
    report(is_four ? connect(fd, (void *)&four, sizeof four)
                   : connect(fd, (void *)&six, sizeof six));
    close(fd);
}

static void run_program(char **arguments) {
    char *environment[] = {"PATH=/usr/bin:/bin", NULL};
    if (in_child()) {
        dup2(STDOUT_FILENO, STDERR_FILENO);
        report(execve(arguments[0], arguments, environment));
        end_child();
    }
}

static void run_shell(char *command) {
    run_program((char *[]){"/bin/sh", "-c", command, NULL});
}

// Copies this program to the path with the set-user-ID bit, and runs it as user 1000.
static void run_set_id(char *path) {
    int self = open("/proc/self/exe", O_RDONLY);
    int copy = open(path, O_WRONLY | O_CREAT, 0755);
    sendfile(copy, self, NULL, 64 * MEBIBYTE);
    report(fchown(copy, 65535, 65535) < 0 ? -1 : fchmod(copy, 04755));
    close(copy);
    close(self);
    putchar(' ');
    fflush(stdout);

    if (in_child()) {
        if (setuid(1000) == 0) {
            run_program((char *[]){path, "ids", NULL});
        }
        end_child();
    }
}

static void use_memory(char *mebibytes) {
    size_t size = atol(mebibytes) * MEBIBYTE;
    if (in_child()) {
        char *memory = mmap(NULL, size, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        memset(memory, 1, size);
        report(0);
        end_child();
    }
}

// Leaves up to this many sleeping children behind.
static void leave_children(char *wanted) {
    int count = 0;
    pid_t child = 1;
    while (count < atoi(wanted) && (child = fork()) > 0) {
        count++;
    }
    if (child == 0) {
        setsid();
        pause();
    }
    report(child);
    printf(" %d", count);
}

static void flood(char *mebibytes) {
    memset(block, 'x', sizeof block);
    for (long sent = 0; sent < atol(mebibytes) * MEBIBYTE; sent += sizeof block) {
        fwrite(block, 1, sizeof block, stdout);
    }
}

static void mirror(char *unused) {
    (void)unused;
    putchar('\0');
    fflush(stdout);
    setvbuf(stdout, NULL, _IONBF, 0);
    copy_out(STDIN_FILENO);
    exit(0);
}

static void hang(char *unused) {
    (void)unused;
    putchar('\0');
    fflush(stdout);
    pause();
}

static void complain(char *mebibytes) {
    memset(block, 'e', sizeof block);
    for (long sent = 0; sent < atol(mebibytes) * MEBIBYTE; sent += sizeof block) {
        fwrite(block, 1, sizeof block, stderr);
    }
}

static void give_up(char *words) {
    fputs("last output", stdout);
    fputs(words, stderr);
    exit(3);
}

static const struct {
    const char *name;
    void (*run)(char *argument);
} commands[] = {
    {"say", say},           {"cat", show_file},       {"list", list_folder},
    {"owner", show_owner},  {"touch", open_to_write}, {"fill", fill_file},
    {"crowd", fill_folder}, {"call", make_call},      {"i386", call_as_i386},
    {"reach", reach},       {"sh", run_shell},        {"setid", run_set_id},
    {"memory", use_memory}, {"fork", leave_children}, {"flood", flood},
    {"mirror", mirror},     {"hang", hang},           {"complain", complain},
    {"die", give_up},       {"queues", make_queues},  {"link", show_link},
};

int main(int count, char **arguments) {
    if (count > 1 && strcmp(arguments[1], "ids") == 0) {
        printf("%u %u", getuid(), geteuid());
        return 0;
    }

    char line[4096];
    while (fgets(line, sizeof line, stdin) != NULL) {
        char *argument = line;
        char *name = strsep(&argument, " \n");
        argument[strcspn(argument, "\n")] = '\0';

        for (size_t index = 0; index < sizeof commands / sizeof commands[0]; index++) {
            if (strcmp(name, commands[index].name) == 0) {
                commands[index].run(argument);
            }
        }
        putchar('\0');
        fflush(stdout);
    }
    return 0;
}
