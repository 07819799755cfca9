#include "callers.h"

#include "../core/hash_map.h"
#include "../core/records.h"
#include "../core/support.h"
#include "mappings.h"
#include "unwind.h"

#include <elf.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MAX_PROGRAMS 64
#define MAX_FRAMES 48
// The innermost may be a template's or a sanitizer's, which are linked into the program.
#define MAX_CALLERS 8
#define KNOWN_CODE_COUNT 1024
#define MAX_SECTION_NAMES_BYTES 4096
#define LINE_SECTION ".debug_line"

struct known_code {
    uint32_t exec_number;
    uint64_t address;
    bool is_in_program;
    struct unwind_rule rule;
};

static bool has_lines(int fd, const Elf64_Ehdr *file) {
    Elf64_Shdr section;
    char names[MAX_SECTION_NAMES_BYTES];
    off_t place = (off_t)(file->e_shoff + file->e_shstrndx * sizeof section);
    if (pread(fd, &section, sizeof section, place) != sizeof section) {
        return false;
    }
    size_t wanted = section.sh_size < sizeof names ? section.sh_size : sizeof names;
    ssize_t size = pread(fd, names, wanted, (off_t)section.sh_offset);
    return size > 0 && memmem(names, (size_t)size, LINE_SECTION, sizeof LINE_SECTION);
}

// Counted from 1. Returns 0 for one too many.
static uint8_t number_program(int fd, const char *link) {
    static uint64_t keys[MAX_PROGRAMS];
    static uint8_t count;
    struct stat status;
    char path[PATH_MAX];
    ssize_t path_size = readlink(link, path, sizeof path);
    if (path_size <= 0 || fstat(fd, &status) < 0) {
        return 0;
    }

    uint64_t key =
        hash_word(hash_word(status.st_dev, status.st_ino), (uint64_t)status.st_ctim.tv_sec);
    key = hash_word(key, (uint64_t)status.st_ctim.tv_nsec);
    for (uint8_t index = 0; index < count; index++) {
        if (keys[index] == key) {
            return index + 1;
        }
    }
    if (count == MAX_PROGRAMS) {
        return 0;
    }

    struct buffer *record = record_begin(RECORD_PROGRAM);
    put_u64(record, (uint64_t)status.st_size);
    put_u64(record, (uint64_t)status.st_mtim.tv_sec);
    put_u32(record, (uint32_t)status.st_mtim.tv_nsec);
    put_bytes(record, path, (size_t)path_size);
    keys[count++] = key;
    return count;
}

void callers_note_exec(struct tracee *tracee) {
    static uint32_t exec_count;
    char link[32];
    snprintf(link, sizeof link, "/proc/%d/exe", tracee->tid);
    SCOPED_FD fd = open_quietly(AT_FDCWD, link, O_RDONLY | O_NONBLOCK);
    Elf64_Ehdr file;

    tracee->executable = (struct executable){0};
    if (!tracee->tooling.is_valgrind && pread(fd, &file, sizeof file, 0) == sizeof file &&
        has_lines(fd, &file)) {
        uint64_t entry = tracee_auxiliary_value(tracee, AT_ENTRY);
        tracee->executable = (struct executable){
            .number = number_program(fd, link),
            .exec_number = ++exec_count,
            .entry = entry,
            .bias = entry - file.e_entry,
        };
    }
}

static const struct known_code *look_up(const struct tracee *tracee, uint64_t address) {
    static struct known_code known[KNOWN_CODE_COUNT];
    const struct executable *executable = &tracee->executable;
    struct known_code *code = &known[hash_word(executable->exec_number, address) % COUNT_OF(known)];
    if (code->exec_number != executable->exec_number || code->address != address) {
        struct mapping mapping, head = {0};
        *code = (struct known_code){.exec_number = executable->exec_number, .address = address};
        code->is_in_program = find_mapping(tracee, address, &mapping, &head) &&
                              mapping.start <= executable->entry && executable->entry < mapping.end;
        code->rule = unwind_rule_at(tracee, head.start, address);
    }
    return code;
}

static void put_addresses(struct buffer *record, const struct tracee *tracee) {
    struct frame frame = tracee_frame(tracee);
    for (int depth = 0, count = 0; depth < MAX_FRAMES && count < MAX_CALLERS; depth++) {
        // The instruction after a call may belong to the next line, or the next function.
        uint64_t address = frame.code - 1;
        const struct known_code *code = look_up(tracee, address);
        uint64_t in_file = address - tracee->executable.bias;
        if (code->is_in_program && in_file > 0 && in_file <= UINT32_MAX) {
            put_u32(record, (uint32_t)in_file);
            count++;
        } else if (count > 0) {
            return;
        }

        // glibc's clones have no table where they enter the kernel, since the child starts there
        // too.
        bool is_clone = tracee->call.number == SYS_clone || tracee->call.number == SYS_clone3;
        bool is_bare = depth == 0 && is_clone && code->rule.return_address.place == SAVED_UNKNOWN;
        struct unwind_rule rule = is_bare ? unwind_leaf_rule() : code->rule;
        if (!unwind_follow(tracee, &rule, &frame)) {
            return;
        }
    }
}

void callers_put(struct buffer *record, const struct tracee *tracee) {
    uint8_t number = tracee->call.origin ? 0 : tracee->executable.number;
    put_u8(record, number);
    if (number) {
        put_addresses(record, tracee);
        put_u32(record, 0);
    }
}
