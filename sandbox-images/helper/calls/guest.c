// Once it is set up, a controlled process holds no descriptor, handles no signal and needs no
// privilege, so there is nothing that a client's call could take away from it.
#include "guest.h"

#include "../core/support.h"
#include "output.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#if __has_include(<sys/rseq.h>)
#include <sys/rseq.h>
#endif

#define FIRST_REALTIME_SIGNAL 32
#define RSEQ_AREA_BYTES 32
#define RESIDENT_BLOCK_BYTES (256u << 10)

#define STRING(text) #text
#define EXPANDED(macro) STRING(macro)

__asm__(".pushsection .text\n"
        ".globl guest_return_from_signal\n"
        "guest_return_from_signal:\n"
#if defined(__x86_64__)
        "mov $" EXPANDED(SYS_rt_sigreturn) ", %eax\n"
                                           "syscall\n"
#else
        "mov x8, #" EXPANDED(SYS_rt_sigreturn) "\n"
                                               "svc 0\n"
#endif
                                           ".popsection\n");

// Found before any guest runs. The sandbox's root could later make the name a link to the helper's
// own input, which a fork of the helper would be allowed to open.
static int null_handle;

static struct delivery *claim_cell(void) {
    for (;;) {
        for (size_t index = 0; index < DELIVERY_CELLS; index++) {
            struct delivery *cell = &channel->deliveries[index];
            uint32_t expected = CELL_FREE;
            if (atomic_compare_exchange_strong(&cell->state, &expected, CELL_CLAIMED)) {
                return cell;
            }
        }
        RAW(SYS_sched_yield, 0);
    }
}

void guest_record_signal(int signal, siginfo_t *info, void *context) {
    (void)context;

    struct delivery *cell = claim_cell();
    cell->pid = (uint32_t)RAW(SYS_getpid, 0);
    cell->sequence = channel->next_sequence++;
    cell->info = *info;
    cell->state = CELL_FULL;
    ring_doorbell();

    // Returning from a real fault repeats it. Let the repeat end the process, rather than loop.
    bool is_fault = signal == SIGSEGV || signal == SIGBUS || signal == SIGILL || signal == SIGFPE;
    if (is_fault && info->si_code > 0) {
        sigaction(signal, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    }
}

// Returns the CPU that it is on.
static int16_t answer(struct slot *slot, long result, bool is_in_batch) {
    unsigned cpu = 0;
    if (is_in_batch) {
        cpu = (unsigned)current_cpu();
    } else {
        RAW(SYS_getcpu, (intptr_t)&cpu);
    }

    slot->result = result;
    slot->cpu = (int16_t)cpu;
    slot_set(slot, SLOT_DONE);
    if (slot->detached) {
        ring_doorbell();
    }
    return (int16_t)cpu;
}

static struct call take_call(struct slot *slot) {
    for (;;) {
        uint32_t state = slot->state;
        if (state == SLOT_REQUESTED && mailbox->call.fresh) {
            mailbox->call.fresh = false;
            return mailbox->call;
        }
        futex_wait(&slot->state, state, NULL);
    }
}

// Gives back the pages that a large call touched, once a small one follows it.
static void shrink_block(uint32_t size) {
    static bool grown;
    if (size > RESIDENT_BLOCK_BYTES / 2) {
        grown = true;
    } else if (grown) {
        RAW(SYS_madvise, (intptr_t)mailbox + RESIDENT_BLOCK_BYTES,
            sizeof *mailbox - RESIDENT_BLOCK_BYTES, MADV_DONTNEED);
        grown = false;
    }
}

static _Noreturn void serve(struct slot *slot) {
    for (;;) {
        struct call call = take_call(slot);
        shrink_block(call.block_size);

        slot->state = SLOT_RUNNING;
        long result = raw_syscall(call.number, call.arguments);
        if (call.child_slot && result == 0) {
            slot = call.child_slot;
            continue;
        }
        int16_t cpu = answer(slot, result, call.linger_for_cpu >= 0);

        if (call.linger_for_cpu >= 0 && call.linger_for_cpu != cpu) {
            spin_until(slot, SLOT_REQUESTED);
        }
    }
}

void guest_prepare(void) {
    null_handle = (int)must(open("/dev/null", O_PATH), "open /dev/null");
}

static int replace_descriptors(void) {
    int null = reopen(null_handle, O_RDONLY);
    if (null < 0 || dup2(null, STDIN_FILENO) < 0 || output_attach() < 0) {
        return -1;
    }
    return (int)syscall(SYS_close_range, STDERR_FILENO + 1, ~0u, 0);
}

// The kernel writes to this area at each switch, which costs both sides of every fork a page.
static void leave_restartable_sequences(void) {
#if __has_include(<sys/rseq.h>)
    intptr_t area = (intptr_t)__builtin_thread_pointer() + __rseq_offset;
    RAW(SYS_rseq, area, RSEQ_AREA_BYTES, RSEQ_FLAG_UNREGISTER, RSEQ_SIG);
#endif
}

static int set_up(const struct identity *identity) {
    // Like a job that a shell started, it leads a process group of its own.
    if (replace_descriptors() < 0 || setpgid(0, 0) < 0 || identity_assume(identity) < 0) {
        return -1;
    }

    umask(022);
    leave_restartable_sequences();
    prctl(PR_SET_NAME, "controlled");
    // It is done this late because from here on other processes of its user may look into it.
    prctl(PR_SET_DUMPABLE, 1);
    // Until then its files in /proc were root's, and a sandbox with a single id has no root.
    if (offer_to_oom_killer(getpid()) < 0) {
        return -1;
    }

    sigset_t none;
    sigemptyset(&none);
    return sigprocmask(SIG_SETMASK, &none, NULL);
}

_Noreturn void guest_start(struct slot *slot, const struct identity *identity) {
    // The launcher has reset every signal, and since then only the C library has taken any, for its
    // threads. All zeros is SIG_DFL in the kernel's struct on every architecture.
    const int64_t default_action[4] = {0};
    for (int signal = FIRST_REALTIME_SIGNAL; signal < SIGRTMIN; signal++) {
        RAW(SYS_rt_sigaction, signal, (intptr_t)default_action, 0, sizeof(uint64_t));
    }
    // Its page is made now, so that the first call does not wait for that.
    mailbox->call.fresh = false;

    // A process that failed to set up takes no call: the helper kills it.
    answer(slot, set_up(identity) < 0 ? -errno : 0, false);
    serve(slot);
}
