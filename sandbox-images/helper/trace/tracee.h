// A traced thread, and reading and changing it while it is stopped.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#define ARGUMENT_COUNT 6
#define MAX_PATCHES 6
#define KNOWN_RANGES 4

#if defined(__x86_64__)
#define CAN_RECALL true
#else
#define CAN_RECALL false
#endif

// What the tracer changed for one call, and has to put back when that returns.
struct tampering {
    // The call is not made, and `result` is its answer.
    bool is_answered;
    int64_t result;
    // A bit for each.
    uint8_t changed_arguments;
    int patch_count;
    struct {
        uint64_t address;
        uint64_t word;
    } patches[MAX_PATCHES];
};

// A call as the program sees it. The kernel may be entered for it several times: see ignored.h.
struct call {
    uint32_t number;
    uint64_t arguments[ARGUMENT_COUNT];
    // The address after its instruction, and the stack pointer.
    uint64_t site;
    uint64_t stack;
    // The TRACE_BY flag of the code that makes it.
    uint8_t origin;
    bool is_recorded;
    // No rule applies to it.
    bool is_exempt;
    // A fault has made it fail, or has cut it to `most_bytes`.
    bool is_injected;
    uint64_t most_bytes;

    // The thread is about to enter the kernel again for it.
    bool is_rewound;
    bool was_repeated;
    // Since it last entered the kernel, a thread of its process has taken an ignored signal.
    bool saw_ignored_signal;
    // Its result so far: EINTR, or the bytes that it has moved.
    int64_t interim_result;
    // When its timeout ends, or 0.
    int64_t deadline_ns;
};

// See tools.h.
struct tooling {
    // Mappings that calls have come from.
    struct code_range {
        uint64_t start;
        uint64_t end;
        bool is_sanitizer;
    } ranges[KNOWN_RANGES];
    uint8_t next_range;

    bool is_valgrind;
    bool has_lock_pipe;
    // 0 until valgrind has shown them.
    uint64_t own_site;
    int first_reserved_fd;
};

// See callers.h.
struct executable {
    // 0 if it has no debug information.
    uint8_t number;
    // Processes that share this have the same code at the same addresses.
    uint32_t exec_number;
    uint64_t entry;
    // What is added to an address in its file when it is loaded.
    uint64_t bias;
};

// The registers that unwinding a stack needs.
struct frame {
    uint64_t code;
    uint64_t stack_pointer;
    uint64_t frame_pointer;
    // Where the innermost function may keep its return address: x30, or rdi in x86's vfork.
    uint64_t link;
};

// See suspension.h.
struct suspension {
    // Of a leak checker: the process that it may attach to, and the thread that it is waiting for.
    pid_t subject;
    pid_t awaited;
    // Of a thread: the checker that is attached to it, and whether that has heard of its stop.
    pid_t checker;
    bool is_reported;
    // Of both: it is being kept stopped, and how it would have gone on.
    bool is_parked;
    int request;
    int signal;
};

// See stepping.h.
struct step {
    enum step_phase {
        // It is in no call that the server knows of.
        PHASE_NONE,
        PHASE_STOPPED,
        PHASE_IN_CALL,
        // Its call has ended with `interruption`, and may be made again.
        PHASE_INTERRUPTED,
    } phase;
    int64_t interruption;
    // As it was when the call began: an exec may change it.
    pid_t tid;
    // What the C library may still be setting up.
    enum start_up {
        START_UP_OVER,
        START_UP_STATIC,
        START_UP_THREAD,
        START_UP_CHILD
    } start_up;
    // Its process's CPU time when it was first seen running since its last call, or 0.
    int64_t computing_since_ns;
};

struct tracee {
    pid_t tid;
    // 0 while it is held at its first stop, until its parent reports the fork.
    pid_t pid;
    // The TRACE_BY flag of whatever is not yet, or not at all, the program itself.
    uint8_t role;
    bool is_exiting;
    // The program's entry point while that holds a breakpoint, and the word that it displaced.
    uint64_t entry;
    uint64_t displaced;

    bool is_in_call;
    // It was last resumed to stop only where the filter says, so it may have made calls unseen.
    bool ran_freely;
    // It stops at its next call, whatever the filter says.
    bool follows_next_call;
    struct call call;
    struct tampering tampering;

    // Where a signal last interrupted a call, and whether the next call may be that one again.
    uint64_t interrupted_code;
    uint64_t interrupted_stack;
    bool may_restart;
    bool is_restarting;

    // Ignored signals that the tracer has added to its mask, and when it last took such a signal.
    uint64_t hidden_signals;
    int64_t last_ignored_ns;

    // Of a leak checker: the rule that its start would have broken, plus one.
    int deferred_denial;
    struct executable executable;
    struct tooling tooling;
    struct suspension suspension;
    struct step step;
};

// Whether a result is one of the kernel's own errnos, from ERESTARTSYS to ERESTARTNOHAND, for a
// call that it may make again.
static inline bool is_restart_request(int64_t result) {
    return result <= -512 && result >= -514;
}

// Returns how many bytes it read, which is fewer where the memory ends.
size_t tracee_read(const struct tracee *tracee, uint64_t address, void *bytes, size_t size);

// The same, but stops after a NUL.
size_t tracee_read_string(const struct tracee *tracee, uint64_t address, char *text, size_t size);

// Returns whether all of it was written.
bool tracee_write(const struct tracee *tracee, uint64_t address, const void *bytes, size_t size);

// Reads a file of its folder in /proc. The text is empty if that fails, and valid until the next
// call.
const char *tracee_proc_text(const struct tracee *tracee, const char *name);

struct frame tracee_frame(const struct tracee *tracee);

// One of the AT_ values that the kernel gave its program, or 0.
uint64_t tracee_auxiliary_value(const struct tracee *tracee, uint64_t type);

// These change a call at its entry. A patch works on read-only memory too, and returns whether it
// did.
void tracee_change_argument(struct tracee *tracee, int index, uint64_t value);
bool tracee_patch(struct tracee *tracee, uint64_t address, uint64_t word);
void tracee_answer(struct tracee *tracee, int64_t result);

// At the call's exit: undoes those changes, and gives the result that the program is to see.
int64_t tracee_restore(struct tracee *tracee, int64_t result);

// After a call: has the thread make it again, or go on from it with this result.
void tracee_rewind(const struct tracee *tracee);
void tracee_return(const struct tracee *tracee, int64_t result);

// At a stop for a signal: whether the thread is on its way back from a call, which is then its
// `call`. It cannot be told on arm64, where the result has replaced the first argument.
bool tracee_recall(struct tracee *tracee, int64_t *result);

// After an exec: returns whether a dynamic loader runs first. If so, there is now a breakpoint
// where it will hand over to the program.
bool tracee_break_at_entry(struct tracee *tracee);

// After a SIGTRAP: returns whether it was that breakpoint, which is then undone.
bool tracee_pass_entry(struct tracee *tracee);
