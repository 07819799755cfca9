#include "process.h"

#include "../core/events.h"
#include "../core/support.h"

#include <errno.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

static struct process table[MAX_CONTROLLED];
static uint32_t used;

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
    slot->awaited = 0;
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
