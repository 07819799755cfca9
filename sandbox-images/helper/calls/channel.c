#include "channel.h"

#include "../core/events.h"
#include "../core/support.h"

#include <limits.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define SPIN_NS (60 * NANOSECONDS_PER_MICROSECOND)

struct channel *channel;
struct mailbox *mailbox;

static void *map(size_t size, int protection, int sharing) {
    void *address = mmap(NULL, size, protection, sharing | MAP_ANONYMOUS, -1, 0);
    if (address == MAP_FAILED) {
        die("out of memory");
    }
    return address;
}

// epoll cannot watch a futex. This is all that one of the helper's threads does.
static void *relay_doorbell(void *unused) {
    for (;;) {
        if (atomic_exchange(&channel->doorbell, 0)) {
            events_ring_doorbell();
        }
        futex_wait(&channel->doorbell, 0, NULL);
    }
    return unused;
}

void channel_create(void) {
    // A guard page follows the block, so that the kernel stops there when given a wild length.
    size_t page = (size_t)getpagesize();
    mailbox = map(sizeof *mailbox + page, PROT_NONE, MAP_PRIVATE);
    must(mprotect(mailbox, sizeof *mailbox, PROT_READ | PROT_WRITE), "mprotect");

    // One huge page would make every process cost two megabytes. Not every kernel has them.
    madvise(mailbox, sizeof *mailbox, MADV_NOHUGEPAGE);
    // A child needs nothing that is in it, and copying it on write would cost both sides a fault.
    madvise(mailbox, sizeof *mailbox, MADV_WIPEONFORK);

    // Mapped second, so that it lies just below the mailbox and fork has one page table for both.
    channel = map(sizeof *channel, PROT_READ | PROT_WRITE, MAP_SHARED);
    if (start_thread(relay_doorbell, NULL) != 0) {
        die("cannot start a thread");
    }
}

long raw_syscall(long number, const int64_t arguments[6]) {
#if defined(__x86_64__)
    register long r10 __asm__("r10") = arguments[3];
    register long r8 __asm__("r8") = arguments[4];
    register long r9 __asm__("r9") = arguments[5];
    __asm__ volatile("syscall"
                     : "+a"(number)
                     : "D"(arguments[0]), "S"(arguments[1]), "d"(arguments[2]), "r"(r10), "r"(r8),
                       "r"(r9)
                     : "rcx", "r11", "memory");
    return number;
#elif defined(__aarch64__)
    register long x8 __asm__("x8") = number;
    register long x0 __asm__("x0") = arguments[0];
    register long x1 __asm__("x1") = arguments[1];
    register long x2 __asm__("x2") = arguments[2];
    register long x3 __asm__("x3") = arguments[3];
    register long x4 __asm__("x4") = arguments[4];
    register long x5 __asm__("x5") = arguments[5];
    __asm__ volatile("svc 0"
                     : "+r"(x0)
                     : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5)
                     : "memory");
    return x0;
#else
#error "callbox runs on x86_64 and arm64"
#endif
}

void futex_wait(_Atomic uint32_t *word, uint32_t seen, const struct timespec *timeout) {
    RAW(SYS_futex, (intptr_t)word, FUTEX_WAIT, seen, (intptr_t)timeout);
}

void futex_wake(_Atomic uint32_t *word) {
    RAW(SYS_futex, (intptr_t)word, FUTEX_WAKE, INT_MAX);
}

void ring_doorbell(void) {
    channel->doorbell = 1;
    futex_wake(&channel->doorbell);
}

int16_t current_cpu(void) {
    return (int16_t)sched_getcpu();
}

void slot_set(struct slot *slot, enum slot_state state) {
    slot->state = state;
    if (!(slot->awaited & 1u << state)) {
        futex_wake(&slot->state);
    }
}

// Whoever then sleeps has the kernel look at the state once more, so no change is missed.
void spin_until(struct slot *slot, enum slot_state state) {
    slot->awaited |= 1u << state;
    int64_t deadline = monotonic_ns() + SPIN_NS;
    while (slot->state != state && monotonic_ns() < deadline) {
        // No pause instruction: in a virtual machine, a loop of them exits to the host.
    }
    slot->awaited &= ~(1u << state);
}
