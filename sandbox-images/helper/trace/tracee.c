#include "tracee.h"

#include "../core/buffer.h"
#include "../core/support.h"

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
#define MAX_PROC_TEXT_BYTES (8u << 20)

#if defined(__x86_64__)
#define BREAKPOINT 0xccu
// How far past a breakpoint its trap leaves the program counter.
#define BREAKPOINT_SKIP 1
#define CALL_INSTRUCTION_BYTES 2
#define COUNTER(registers) (registers).rip
#define RESULT(registers) (registers).rax
#else
#define BREAKPOINT 0xd4200000u
#define BREAKPOINT_SKIP 0
#define CALL_INSTRUCTION_BYTES 4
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

bool tracee_write(const struct tracee *tracee, uint64_t address, const void *bytes, size_t size) {
    struct iovec local = {(void *)bytes, size};
    struct iovec remote = {(void *)address, size};
    return process_vm_writev(tracee->tid, &local, 1, &remote, 1, 0) == (ssize_t)size;
}

const char *tracee_proc_text(const struct tracee *tracee, const char *name) {
    static struct buffer text;
    buffer_clear(&text);
    char path[48];
    snprintf(path, sizeof path, "/proc/%d/%s", tracee->tid, name);
    SCOPED_FD fd = open(path, O_RDONLY);
    if (fd >= 0) {
        put_file(&text, fd, MAX_PROC_TEXT_BYTES);
    }
    put_u8(&text, '\0');
    return (const char *)text.bytes;
}

static bool swap_word(const struct tracee *tracee, uint64_t address, uint64_t word, uint64_t *old) {
    errno = 0;
    *old = (uint64_t)ptrace(PTRACE_PEEKDATA, tracee->tid, address, NULL);
    return errno == 0 && ptrace(PTRACE_POKEDATA, tracee->tid, address, word) == 0;
}

static unsigned long long *argument_in(struct user_regs_struct *registers, int index) {
#if defined(__x86_64__)
    unsigned long long *const places[ARGUMENT_COUNT] = {
        &registers->rdi, &registers->rsi, &registers->rdx,
        &registers->r10, &registers->r8,  &registers->r9,
    };
    return places[index];
#else
    return &registers->regs[index];
#endif
}

void tracee_change_argument(struct tracee *tracee, int index, uint64_t value) {
    struct user_regs_struct registers = registers_of(tracee);
    *argument_in(&registers, index) = value;
    set_registers(tracee, &registers);
    tracee->tampering.changed_arguments |= 1 << index;
}

bool tracee_patch(struct tracee *tracee, uint64_t address, uint64_t word) {
    struct tampering *tampering = &tracee->tampering;
    int index = tampering->patch_count;
    if (index == MAX_PATCHES ||
        !swap_word(tracee, address, word, &tampering->patches[index].word)) {
        return false;
    }
    tampering->patches[tampering->patch_count++].address = address;
    return true;
}

// A harmless call takes its place. A seccomp filter may take the usual -1 for another ABI's call.
void tracee_answer(struct tracee *tracee, int64_t result) {
    tracee->tampering.is_answered = true;
    tracee->tampering.result = result;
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

int64_t tracee_restore(struct tracee *tracee, int64_t result) {
    struct tampering *tampering = &tracee->tampering;
    for (int index = tampering->patch_count - 1; index >= 0; index--) {
        swap_word(tracee, tampering->patches[index].address, tampering->patches[index].word,
                  &(uint64_t){0});
    }

    result = tampering->is_answered ? tampering->result : result;
    // A program may count on a call to leave its argument registers alone.
    if (tampering->is_answered || tampering->changed_arguments) {
        struct user_regs_struct registers = registers_of(tracee);
        for (int index = 0; index < ARGUMENT_COUNT; index++) {
            if (tampering->changed_arguments & 1 << index) {
                *argument_in(&registers, index) = tracee->call.arguments[index];
            }
        }
        RESULT(registers) = (uint64_t)result;
        set_registers(tracee, &registers);
    }
    *tampering = (struct tampering){0};
    return result;
}

void tracee_rewind(const struct tracee *tracee) {
    struct user_regs_struct registers = registers_of(tracee);
    COUNTER(registers) = tracee->call.site - CALL_INSTRUCTION_BYTES;
    // The result has taken the place of the call's number, or on arm64 of its first argument.
    RESULT(registers) = tracee->call.number;
    *argument_in(&registers, 0) = tracee->call.arguments[0];
    set_registers(tracee, &registers);
}

void tracee_return(const struct tracee *tracee, int64_t result) {
    struct user_regs_struct registers = registers_of(tracee);
    COUNTER(registers) = tracee->call.site;
    RESULT(registers) = (uint64_t)result;
    set_registers(tracee, &registers);
}

bool tracee_recall(struct tracee *tracee, int64_t *result) {
    struct user_regs_struct registers = registers_of(tracee);
    *result = (int64_t)RESULT(registers);
#if defined(__x86_64__)
    // The instruction leaves its return address in rcx. They differ once a handler is set to run.
    if ((int64_t)registers.orig_rax >= 0 && registers.rcx == registers.rip) {
        tracee->call = (struct call){
            .number = (uint32_t)registers.orig_rax, .site = registers.rip, .stack = registers.rsp};
        for (int index = 0; index < ARGUMENT_COUNT; index++) {
            tracee->call.arguments[index] = *argument_in(&registers, index);
        }
        return true;
    }
#endif
    return false;
}

struct frame tracee_frame(const struct tracee *tracee) {
    struct user_regs_struct registers = registers_of(tracee);
#if defined(__x86_64__)
    return (struct frame){registers.rip, registers.rsp, registers.rbp, registers.rdi};
#else
    return (struct frame){registers.pc, registers.sp, registers.regs[29], registers.regs[30]};
#endif
}

uint64_t tracee_auxiliary_value(const struct tracee *tracee, uint64_t type) {
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/auxv", tracee->tid);
    SCOPED_FD fd = open(path, O_RDONLY);
    Elf64_auxv_t vector[64];
    ssize_t size = fd < 0 ? 0 : read(fd, vector, sizeof vector);

    for (ssize_t index = 0; index < size / (ssize_t)sizeof *vector; index++) {
        if (vector[index].a_type == type) {
            return vector[index].a_un.a_val;
        }
    }
    return 0;
}

bool tracee_break_at_entry(struct tracee *tracee) {
    uint64_t entry = tracee_auxiliary_value(tracee, AT_ENTRY);
    bool has_loader = tracee_auxiliary_value(tracee, AT_BASE);
    bool is_set = has_loader && swap_word(tracee, entry, BREAKPOINT, &tracee->displaced);
    tracee->entry = is_set ? entry : 0;
    return is_set;
}

bool tracee_pass_entry(struct tracee *tracee) {
    struct user_regs_struct registers = registers_of(tracee);
    if (!tracee->entry || COUNTER(registers) != tracee->entry + BREAKPOINT_SKIP) {
        return false;
    }

    uint64_t ignored;
    swap_word(tracee, tracee->entry, tracee->displaced, &ignored);
    COUNTER(registers) = tracee->entry;
    set_registers(tracee, &registers);
    tracee->entry = 0;
    return true;
}
