#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>
#include <time.h>

#define NANOSECONDS_PER_MICROSECOND 1000LL
#define NANOSECONDS_PER_MILLISECOND 1000000LL
#define NANOSECONDS_PER_SECOND 1000000000LL

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

#define MAX_ERRNO 4095

// Marks a descriptor that is closed when its variable goes out of scope.
#define SCOPED_FD __attribute__((cleanup(close_scoped), unused)) int

// Ends the helper, and so the sandbox. For faults of ours and of the server, never of a guest.
_Noreturn void die(const char *what);

// Returns `result`, or dies if it is negative.
long must(long result, const char *what);

// Closes the descriptor, if there is one, and leaves errno alone.
void close_scoped(const int *fd);

int64_t monotonic_ns(void);

// The CPU time of the calling thread.
int64_t thread_cpu_ns(void);

struct timespec timespec_of(int64_t ns);

// Between two looks at something: the longer the wait has been, the longer the pause, so that the
// helper does not take the CPU from the guest that it is waiting for.
void pause_since(int64_t start_ns);

// Starts a thread that nobody joins. Returns 0 or an errno.
int start_thread(void *(*run)(void *), void *argument);

// A thread counts against the limit on processes for as long as this holds, which is a little
// longer than it runs.
bool thread_exists(pid_t thread);

// Returns -1 with errno unless all of it was written.
int write_whole(int fd, const void *bytes, size_t count);

// As openat, without changing the file's access time.
int open_quietly(int directory, const char *name, int flags);

// The same for the very file behind an O_PATH descriptor, whatever has taken its name since.
int reopen_to_read(int handle);

struct handle_path {
    char text[32];
};

// A path to what a descriptor refers to.
struct handle_path path_of(int handle);

// A new open file description of what a descriptor refers to.
int reopen(int handle, int flags);

// A copy of a guest's descriptor, which shares its open file description.
int copy_descriptor(pid_t pid, int number);

// Whether a name in a folder is "." or "..".
bool is_dots(const char *name);
