#include "tracee.h"

#include "support.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/user.h>
#include <unistd.h>

#define SMALLEST_PAGE_BYTES 4096
#define USUAL_STRING_BYTES 256

#if defined(__x86_64__)
#define BREAKPOINT 0xccu
// How far past a breakpoint its trap leaves the program counter.
#define BREAKPOINT_SKIP 1
#define COUNTER(registers) (registers).rip
#define RESULT(registers) (registers).rax
#else
#define BREAKPOINT 0xd4200000u
#define BREAKPOINT_SKIP 0
#define COUNTER(registers) (registers).pc
#define RESULT(registers) (registers).regs[0]
#endif

static struct user_regs_struct registers_of(const struct tracee *tracee) {
    struct user_regs_struct registers = {0};
    ptrace(PTRACE_GETREGSET, tracee->tid, NT_PRSTATUS,
           &(struct iovec){&registers, sizeof registers});
    return registers;
}

static void set_registers(const struct tracee *tracee, struct user_regs_struct *registers) {
    ptrace(PTRACE_SETREGSET, tracee->tid, NT_PRSTATUS,
           &(struct iovec){registers, sizeof *registers});
}

size_t tracee_read(const struct tracee *tracee, uint64_t address, void *bytes, size_t size) {
    struct iovec local = {bytes, size};
    struct iovec remote = {(void *)address, size};
    ssize_t count = size == 0 ? 0 : process_vm_readv(tracee->tid, &local, 1, &remote, 1, 0);
    return count < 0 ? 0 : (size_t)count;
}

size_t tracee_read_string(const struct tracee *tracee, uint64_t address, char *text, size_t size) {
    size_t done = 0;
    for (size_t step = USUAL_STRING_BYTES; done < size; step = SMALLEST_PAGE_BYTES) {
        size_t wanted = size - done < step ? size - done : step;
        size_t count = tracee_read(tracee, address + done, text + done, wanted);
        const char *end = memchr(text + done, '\0', count);
        if (end || count < wanted) {
            return end ? (size_t)(end + 1 - text) : done + count;
        }
        done += count;
    }
    return done;
}

bool tracee_swap_word(const struct tracee *tracee, uint64_t address, uint64_t word, uint64_t *old) {
    errno = 0;
    *old = (uint64_t)ptrace(PTRACE_PEEKDATA, tracee->tid, address, NULL);
    return errno == 0 && ptrace(PTRACE_POKEDATA, tracee->tid, address, word) == 0;
}

void tracee_set_argument(const struct tracee *tracee, int index, uint64_t value) {
    struct user_regs_struct registers = registers_of(tracee);
#if defined(__x86_64__)
    unsigned long long *const places[ARGUMENT_COUNT] = {
        &registers.rdi, &registers.rsi, &registers.rdx,
        &registers.r10, &registers.r8,  &registers.r9,
    };
    *places[index] = value;
#else
    registers.regs[index] = value;
#endif
    set_registers(tracee, &registers);
}

void tracee_set_result(const struct tracee *tracee, int64_t result) {
    struct user_regs_struct registers = registers_of(tracee);
    RESULT(registers) = (uint64_t)result;
    set_registers(tracee, &registers);
}

// Not the usual -1, which a seccomp filter may take for a call through another ABI.
void tracee_skip_call(const struct tracee *tracee) {
#if defined(__x86_64__)
    struct user_regs_struct registers = registers_of(tracee);
    registers.orig_rax = SYS_getppid;
    set_registers(tracee, &registers);
#else
    int number = SYS_getppid;
    ptrace(PTRACE_SETREGSET, tracee->tid, NT_ARM_SYSTEM_CALL,
           &(struct iovec){&number, sizeof number});
#endif
}

bool tracee_break_at_entry(struct tracee *tracee) {
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/auxv", tracee->tid);
    SCOPED_FD fd = open(path, O_RDONLY);
    Elf64_auxv_t vector[64];
    ssize_t size = fd < 0 ? 0 : read(fd, vector, sizeof vector);

    uint64_t loader = 0;
    uint64_t entry = 0;
    for (ssize_t index = 0; index < size / (ssize_t)sizeof *vector; index++) {
        loader = vector[index].a_type == AT_BASE ? vector[index].a_un.a_val : loader;
        entry = vector[index].a_type == AT_ENTRY ? vector[index].a_un.a_val : entry;
    }

    bool is_set = loader && tracee_swap_word(tracee, entry, BREAKPOINT, &tracee->displaced);
    tracee->entry = is_set ? entry : 0;
    return is_set;
}

bool tracee_pass_entry(struct tracee *tracee) {
    struct user_regs_struct registers = registers_of(tracee);
    if (!tracee->entry || COUNTER(registers) != tracee->entry + BREAKPOINT_SKIP) {
        return false;
    }

    uint64_t ignored;
    tracee_swap_word(tracee, tracee->entry, tracee->displaced, &ignored);
    COUNTER(registers) = tracee->entry;
    set_registers(tracee, &registers);
    tracee->entry = 0;
    return true;
}
