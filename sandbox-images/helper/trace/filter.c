#include "filter.h"

#include "../core/support.h"
#include "ignored.h"
#include "setid.h"
#include "tracees.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <unistd.h>

// The program stops at this call when the low half of this argument, masked, has this value.
struct __attribute__((packed)) stop {
    uint32_t number;
    uint8_t argument;
    uint32_t mask;
    uint32_t value;
};

static bool is_wanted;
static struct reader stops;
static bool is_active;

static struct sock_filter program[BPF_MAXINSNS];
// The count keeps growing past the end, to show that the filter is too long.
static size_t length;

void filter_take(struct reader *order) {
    is_wanted = take_u8(order);
    stops = take_bytes(order);
}

static void emit(uint16_t code, uint32_t value, uint8_t skip_if_true, uint8_t skip_if_false) {
    if (length < COUNT_OF(program)) {
        program[length] = (struct sock_filter){code, skip_if_true, skip_if_false, value};
    }
    length++;
}

static void emit_load(size_t offset) {
    emit(BPF_LD | BPF_W | BPF_ABS, (uint32_t)offset, 0, 0);
}

static size_t offset_of_argument(uint8_t index) {
    return offsetof(struct seccomp_data, args) + index * sizeof(uint64_t);
}

// Each of these three begins and ends with the call's number in the accumulator. The kernel caches
// the answer for a call whose arguments are never looked at, so that the length costs it nothing.
static void stop_always(uint32_t number) {
    emit(BPF_JMP | BPF_JEQ | BPF_K, number, 0, 1);
    emit(BPF_RET | BPF_K, SECCOMP_RET_TRACE, 0, 0);
}

static void stop_if_equal(struct stop stop) {
    emit(BPF_JMP | BPF_JEQ | BPF_K, stop.number, 0, 5);
    emit_load(offset_of_argument(stop.argument));
    emit(BPF_ALU | BPF_AND | BPF_K, stop.mask, 0, 0);
    emit(BPF_JMP | BPF_JEQ | BPF_K, stop.value, 0, 1);
    emit(BPF_RET | BPF_K, SECCOMP_RET_TRACE, 0, 0);
    emit_load(offsetof(struct seccomp_data, nr));
}

// Stops the program unless the word at this offset is 0 or `other`.
static void stop_unless_zero(uint32_t number, size_t offset, uint32_t other) {
    emit(BPF_JMP | BPF_JEQ | BPF_K, number, 0, 5);
    emit_load(offset);
    emit(BPF_JMP | BPF_JEQ | BPF_K, 0, 2, 0);
    emit(BPF_JMP | BPF_JEQ | BPF_K, other, 1, 0);
    emit(BPF_RET | BPF_K, SECCOMP_RET_TRACE, 0, 0);
    emit_load(offsetof(struct seccomp_data, nr));
}

static void stop_for_ignored_signals(void) {
    for (const struct repeatable *call = repeatables; call < repeatables_end; call++) {
        size_t offset = offset_of_argument(call->timeout_argument);
        if (!CAN_RECALL) {
            stop_always(call->number);
        } else if (call->timeout == TIMEOUT_MILLISECONDS) {
            stop_unless_zero(call->number, offset, (uint32_t)-1);
        } else if (call->timeout == TIMEOUT_TIMESPEC) {
            stop_unless_zero(call->number, offset, 0);
        }
    }
}

// The container's own filter has already refused every other ABI.
static void build(void) {
    emit_load(offsetof(struct seccomp_data, nr));
    // For its flags: a thread, or a child that asks not to be traced.
    stop_always(SYS_clone);
    stop_always(SYS_seccomp);
    stop_for_ignored_signals();

    const struct stop *given = (const struct stop *)stops.next;
    for (size_t index = 0; index < stops.left / sizeof *given; index++) {
        if (given[index].argument < ARGUMENT_COUNT) {
            stop_if_equal(given[index]);
        } else {
            stop_always(given[index].number);
        }
    }
    emit(BPF_RET | BPF_K, SECCOMP_RET_ALLOW, 0, 0);
}

bool filter_prepare(const struct identity *identity) {
    if (!is_wanted || setid_is_in_reach(identity)) {
        return false;
    }
    build();
    return length <= COUNT_OF(program);
}

// Without SPEC_ALLOW, kernels before 5.16 slow a filtered process down with mitigations.
void filter_install(void) {
    struct sock_fprog filter = {.len = (unsigned short)length, .filter = program};
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_SPEC_ALLOW, &filter);
}

bool filter_is_active(void) {
    return is_active;
}

// A program's own filter with a listener outranks this one, and can let any call through.
void filter_note_entry(const struct tracee *tracee) {
    const struct call *call = &tracee->call;
    if (!is_active || call->number != SYS_seccomp ||
        !(call->arguments[1] & SECCOMP_FILTER_FLAG_NEW_LISTENER)) {
        return;
    }

    is_active = false;
    for (size_t index = 0; index < tracees_count(); index++) {
        const struct tracee *other = tracees_at(index);
        if (other != tracee && other->pid == tracee->pid && other->ran_freely) {
            ptrace(PTRACE_INTERRUPT, other->tid, 0, 0);
        }
    }
}

void filter_note_exit(const struct tracee *tracee, int64_t result) {
    if (tracee->role == TRACE_BY_CALLBOX && tracee->call.number == SYS_seccomp) {
        is_active = result == 0;
    }
}
