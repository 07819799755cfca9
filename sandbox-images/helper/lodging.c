#include "lodging.h"

#include "support.h"

#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// From the bottom: the lodger's stack, its luggage, and a thread's stack with its storage on top.
#define STACK_BYTES (256u << 10)
#define THREAD_BYTES (192u << 10)

// The kernel starts a program's peak memory from that of the address space in which it execs.
#define LARGEST_PEAK_KB 1536
#define RESET_PEAK "5"

// The sanitizer cannot follow a second process in one address space.
#ifdef __SANITIZE_ADDRESS__
#define IS_SANITIZED true
#else
#define IS_SANITIZED false
#endif

static int status_fd = -1;
static int reset_fd = -1;

// With this setting, a child that takes a guest's ids would open the helper's memory to that guest.
static bool stays_dumpable(void) {
    char setting;
    SCOPED_FD fd = open("/proc/sys/fs/suid_dumpable", O_RDONLY);
    return fd < 0 || read(fd, &setting, 1) != 1 || setting == '1';
}

void lodgings_prepare(void) {
    if (!IS_SANITIZED && !stays_dumpable()) {
        status_fd = open("/proc/self/status", O_RDONLY);
        reset_fd = open("/proc/self/clear_refs", O_WRONLY);
    }
}

static bool has_small_peak(void) {
    static const char label[] = "\nVmHWM:";

    char text[2048];
    ssize_t size = pread(status_fd, text, sizeof text - 1, 0);
    text[size < 0 ? 0 : size] = '\0';
    const char *line = strstr(text, label);
    return line && strtoul(line + strlen(label), NULL, 10) <= LARGEST_PEAK_KB;
}

static void *give_thread_pointer(void *id) {
    *(pid_t *)id = gettid();
#if defined(__x86_64__)
    return (void *)pthread_self();
#else
    return __builtin_thread_pointer();
#endif
}

// Only the C library can lay out thread-local storage, and only for a thread. It does so in the
// stack that it is given, where the storage outlives the thread.
static void *make_storage(uint8_t *stack) {
    pthread_attr_t attributes;
    pthread_t thread;
    pid_t id = 0;
    void *pointer = NULL;
    pthread_attr_init(&attributes);
    if (pthread_attr_setstack(&attributes, stack, THREAD_BYTES) == 0 &&
        pthread_create(&thread, &attributes, give_thread_pointer, &id) == 0) {
        pthread_join(thread, &pointer);
        for (int64_t start_ns = monotonic_ns(); thread_exists(id);) {
            pause_since(start_ns);
        }
    }
    pthread_attr_destroy(&attributes);
    return pointer;
}

bool lodging_open(struct lodging *lodging) {
    if (lodging->is_spoiled ||
        !(has_small_peak() || (write_whole(reset_fd, RESET_PEAK, 1) == 0 && has_small_peak()))) {
        return false;
    }

    uint8_t *memory = buffer_reserve(&lodging->memory, STACK_BYTES + LUGGAGE_BYTES + THREAD_BYTES);
    if (!lodging->thread_pointer) {
        lodging->thread_pointer = make_storage(memory + STACK_BYTES + LUGGAGE_BYTES);
    }
    return lodging->thread_pointer != NULL;
}

void *lodging_luggage(const struct lodging *lodging) {
    return lodging->memory.bytes + STACK_BYTES;
}

pid_t lodging_start(const struct lodging *lodging, int (*run)(void *luggage)) {
    void *luggage = lodging_luggage(lodging);
    return clone(run, luggage, CLONE_VM | CLONE_SETTLS | SIGCHLD, luggage, NULL,
                 lodging->thread_pointer, NULL);
}
