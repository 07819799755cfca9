// Neighbouring call numbers mostly share a verdict, so the filter is a binary search over runs of
// them. That keeps it short, which counts since the kernel compiles it for every container. For a
// call that is allowed whatever its arguments, the kernel caches the answer and never runs it.
#include "filter.h"

#include "policy.h"
#include "support.h"

#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <unistd.h>

#if defined(__x86_64__)
#define OWN_ARCHITECTURE AUDIT_ARCH_X86_64
#elif defined(__aarch64__)
#define OWN_ARCHITECTURE AUDIT_ARCH_AARCH64
#else
#error "callbox runs on x86_64 and arm64"
#endif

enum {
    MAX_CALL_NUMBER = 1023,
    // A jump has eight bits, so in a filter this long any instruction can reach any other.
    MAX_INSTRUCTIONS = 256,
};

enum verdict {
    VERDICT_UNKNOWN,
    VERDICT_ALLOW,
    VERDICT_REFUSE,
    VERDICT_SKIP,
    VERDICT_CHECK_DESCRIPTOR,
    VERDICT_CHECK_FLAGS,
    VERDICT_CHECK_FAMILY,
    VERDICT_COUNT,
};

struct run {
    unsigned first_number;
    int target;
};

// Jumps only go forward, so the program is written from its end, and a label is an index in it.
static struct sock_filter program[MAX_INSTRUCTIONS];
static int start = MAX_INSTRUCTIONS;

static int prepend(struct sock_filter instruction) {
    if (start == 0) {
        errno = E2BIG;
        die("build the seccomp filter");
    }
    program[--start] = instruction;
    return start;
}

static int prepend_return(unsigned action) {
    return prepend((struct sock_filter)BPF_STMT(BPF_RET | BPF_K, action));
}

// Of an argument this loads the low half, which is all that the checked calls act on.
static int prepend_load(size_t offset) {
    return prepend((struct sock_filter)BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offset));
}

static int prepend_jump(unsigned test, unsigned value, int if_true, int if_false) {
    return prepend((struct sock_filter)BPF_JUMP(BPF_JMP | test | BPF_K, value, if_true - start,
                                                if_false - start));
}

static void prepend_verdicts(int labels[VERDICT_COUNT]) {
    static const unsigned families[] = {POLICY_SOCKET_FAMILIES};

    labels[VERDICT_UNKNOWN] = prepend_return(SECCOMP_RET_ERRNO | ENOSYS);
    labels[VERDICT_REFUSE] = prepend_return(SECCOMP_RET_ERRNO | EPERM);
    labels[VERDICT_ALLOW] = prepend_return(SECCOMP_RET_ALLOW);
    // With an errno of 0, a call is not made and returns 0.
    labels[VERDICT_SKIP] = prepend_return(SECCOMP_RET_ERRNO);

    prepend_jump(BPF_JGT, INT32_MAX, labels[VERDICT_ALLOW], labels[VERDICT_SKIP]);
    labels[VERDICT_CHECK_DESCRIPTOR] = prepend_load(offsetof(struct seccomp_data, args[0]));

    prepend_jump(BPF_JSET, POLICY_NAMESPACE_FLAGS, labels[VERDICT_REFUSE], labels[VERDICT_ALLOW]);
    labels[VERDICT_CHECK_FLAGS] = prepend_load(offsetof(struct seccomp_data, args[0]));

    int other_protocol = prepend_return(SECCOMP_RET_ERRNO | EPROTONOSUPPORT);
    prepend_jump(BPF_JEQ, NETLINK_ROUTE, labels[VERDICT_ALLOW], other_protocol);
    int check_protocol = prepend_load(offsetof(struct seccomp_data, args[2]));

    int other_family = prepend_return(SECCOMP_RET_ERRNO | EAFNOSUPPORT);
    int next = prepend_jump(BPF_JEQ, AF_NETLINK, check_protocol, other_family);
    for (size_t index = 0; index < COUNT_OF(families); index++) {
        next = prepend_jump(BPF_JEQ, families[index], labels[VERDICT_ALLOW], next);
    }
    labels[VERDICT_CHECK_FAMILY] = prepend_load(offsetof(struct seccomp_data, args[0]));
}

static void mark(enum verdict *verdicts, enum verdict verdict, const int *numbers, size_t count) {
    for (size_t index = 0; index < count; index++) {
        // The last entry stays unknown, and stands for every number above it too.
        if (numbers[index] < MAX_CALL_NUMBER) {
            verdicts[numbers[index]] = verdict;
        }
    }
}

static size_t find_runs(const int labels[VERDICT_COUNT], struct run *runs) {
    static const int allowed[] = {POLICY_ALLOWED_CALLS};
    static const int refused[] = {POLICY_REFUSED_CALLS};
    static const int skipped[] = {POLICY_SKIPPED_CALLS};
    static const int with_descriptor[] = {POLICY_SKIPPED_DESCRIPTOR_CALLS};
    static const int with_flags[] = {POLICY_NAMESPACE_CALLS};
    static const int with_family[] = {POLICY_SOCKET_CALLS};

    enum verdict verdicts[MAX_CALL_NUMBER + 1] = {VERDICT_UNKNOWN};
    mark(verdicts, VERDICT_ALLOW, allowed, COUNT_OF(allowed));
    mark(verdicts, VERDICT_REFUSE, refused, COUNT_OF(refused));
    mark(verdicts, VERDICT_SKIP, skipped, COUNT_OF(skipped));
    mark(verdicts, VERDICT_CHECK_DESCRIPTOR, with_descriptor, COUNT_OF(with_descriptor));
    mark(verdicts, VERDICT_CHECK_FLAGS, with_flags, COUNT_OF(with_flags));
    mark(verdicts, VERDICT_CHECK_FAMILY, with_family, COUNT_OF(with_family));

    size_t count = 0;
    for (unsigned number = 0; number <= MAX_CALL_NUMBER; number++) {
        if (number == 0 || verdicts[number] != verdicts[number - 1]) {
            runs[count++] = (struct run){number, labels[verdicts[number]]};
        }
    }
    return count;
}

static int prepend_search(const struct run *runs, size_t count) {
    if (count <= 1) {
        return runs[0].target;
    }

    size_t half = count / 2;
    int upper = prepend_search(runs + half, count - half);
    int lower = prepend_search(runs, half);
    return prepend_jump(BPF_JGE, runs[half].first_number, upper, lower);
}

void filter_build(void) {
    int labels[VERDICT_COUNT];
    struct run runs[MAX_CALL_NUMBER + 1] = {0};

    int other_abi = prepend_return(SECCOMP_RET_KILL_PROCESS);
    prepend_verdicts(labels);
    prepend_search(runs, find_runs(labels, runs));

#ifdef __X32_SYSCALL_BIT
    // x32 passes for our architecture. The number -1 is not x32: with it a tracer skips a call.
    int search = start;
    int high_number = prepend_jump(BPF_JEQ, -1U, labels[VERDICT_UNKNOWN], other_abi);
    prepend_jump(BPF_JGE, __X32_SYSCALL_BIT, high_number, search);
#endif

    int own_abi = prepend_load(offsetof(struct seccomp_data, nr));
    prepend_jump(BPF_JEQ, OWN_ARCHITECTURE, own_abi, other_abi);
    prepend_load(offsetof(struct seccomp_data, arch));
}

void filter_install(void) {
    struct sock_fprog filter = {.len = MAX_INSTRUCTIONS - start, .filter = program + start};
    if (syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, 0, &filter) < 0) {
        die("install the seccomp filter");
    }
}
