#include "tracees.h"

#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#define MAX_TRACEES 4096

// Mapped by the keeper that needs it. As a static array it would be in every controlled process,
// and count against the limit of mlockall.
static struct tracee *table;
static size_t count;

size_t tracees_count(void) {
    return count;
}

struct tracee *tracees_at(size_t index) {
    return &table[index];
}

struct tracee *tracees_find(pid_t tid) {
    for (size_t index = 0; index < count; index++) {
        if (table[index].tid == tid) {
            return &table[index];
        }
    }
    return NULL;
}

struct tracee *tracees_add(pid_t tid) {
    if (!table) {
        table = mmap(NULL, MAX_TRACEES * sizeof *table, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    }
    if (table == MAP_FAILED || count == MAX_TRACEES) {
        kill(getpid(), SIGKILL);
    }
    table[count] = (struct tracee){.tid = tid};
    return &table[count++];
}

void tracees_forget(struct tracee *tracee) {
    *tracee = table[--count];
}
