#include "tracees.h"

#include <signal.h>
#include <unistd.h>

#define MAX_TRACEES 4096

static struct tracee table[MAX_TRACEES];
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
    if (count == MAX_TRACEES) {
        kill(getpid(), SIGKILL);
    }
    table[count] = (struct tracee){.tid = tid};
    return &table[count++];
}

void tracees_forget(struct tracee *tracee) {
    *tracee = table[--count];
}
