#include "process.h"

#include "events.h"
#include "support.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

// Fields of /proc/PID/stat, and the kernel's PF_FORKNOEXEC, which no user-space header has.
#define STATE_FIELD 3
#define FLAGS_FIELD 9
#define PAGE_FAULTS_FIELD 10
#define CODE_START_FIELD 26
#define EXIT_CODE_FIELD 52
#define FORKED_WITHOUT_EXEC 0x40

static struct process table[MAX_CONTROLLED];
static uint32_t used;

struct vitals vitals_of(pid_t pid) {
    struct vitals vitals = {.state = 'X', .wait_status = -1};

    char text[1024];
    snprintf(text, sizeof text, "/proc/%d/stat", pid);
    SCOPED_FD fd = open(text, O_RDONLY);
    ssize_t size = fd < 0 ? -1 : read(fd, text, sizeof text - 1);
    if (size <= 0) {
        return vitals;
    }
    text[size] = '\0';

    // The name, in brackets, may hold anything. Each later field follows a space.
    const char *cursor = strrchr(text, ')');
    for (int field = STATE_FIELD; cursor && (cursor = strchr(cursor, ' ')); field++) {
        cursor++;
        if (field == STATE_FIELD) {
            vitals.state = *cursor;
        } else if (field == FLAGS_FIELD) {
            vitals.has_execed = !(strtoul(cursor, NULL, 10) & FORKED_WITHOUT_EXEC);
        } else if (field == PAGE_FAULTS_FIELD) {
            vitals.page_faults = strtoul(cursor, NULL, 10);
        } else if (field == CODE_START_FIELD) {
            vitals.is_loaded = *cursor != '0';
        } else if (field == EXIT_CODE_FIELD && vitals.state == 'Z') {
            vitals.wait_status = atoi(cursor);
        }
    }
    return vitals;
}

bool is_running(struct vitals vitals) {
    return vitals.state == 'R' || vitals.state == 'D';
}

struct process *process_find(pid_t pid) {
    for (uint32_t index = 0; pid > 0 && index < used; index++) {
        if (table[index].pid == pid) {
            return &table[index];
        }
    }
    return NULL;
}

struct process *process_at(uint32_t index) {
    return &table[index];
}

uint32_t process_count(void) {
    return used;
}

struct process *process_reserve(void) {
    uint32_t index = 0;
    while (index < used && table[index].in_use) {
        index++;
    }
    if (index == MAX_CONTROLLED) {
        return NULL;
    }
    if (index == used) {
        used++;
    }

    struct slot *slot = &channel->slots[index];
    slot->state = SLOT_DONE;
    slot->detached = false;
    slot->cpu = -1;
    table[index] = (struct process){.in_use = true, .pidfd = -1, .slot = slot, .wait_status = -1};
    return &table[index];
}

void process_adopt(struct process *process, pid_t pid) {
    // Most controlled processes are not our children, so only a pidfd tells of their end.
    process->pid = pid;
    process->pidfd = (int)syscall(SYS_pidfd_open, pid, 0);
    if (process->pidfd < 0 && (errno == ESRCH || errno == EINVAL || errno == ENOENT)) {
        process_release(process);
        return;
    }
    must(process->pidfd, "pidfd_open");
    must(events_watch(process->pidfd, SOURCE_PROCESS, (uint32_t)(process - table)), "epoll_ctl");
}

void process_release(struct process *process) {
    if (process->pidfd >= 0) {
        events_forget(process->pidfd);
        close(process->pidfd);
    }
    *process = (struct process){.pidfd = -1};
}

bool process_write(const struct process *process, const struct call *call, struct reader input) {
    struct iovec local[] = {{(void *)call, sizeof *call}, {(void *)input.next, input.left}};
    struct iovec remote = {mailbox, local[0].iov_len + input.left};
    return process_vm_writev(process->pid, local, COUNT_OF(local), &remote, 1, 0) ==
           (ssize_t)remote.iov_len;
}

bool process_read(const struct process *process, uint32_t offset, void *bytes, size_t size) {
    struct iovec local = {bytes, size};
    struct iovec remote = {mailbox->block + offset, size};
    return size == 0 || process_vm_readv(process->pid, &local, 1, &remote, 1, 0) == (ssize_t)size;
}
