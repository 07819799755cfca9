#include "unwind.h"

#include <elf.h>

#define MAX_SEGMENTS 32
#define MAX_RECORD_BYTES 4096
#define MAX_REMEMBERED 4
// Version 1, a 32-bit count, and a table of 32-bit offsets from the header: what every linker
// writes.
#define INDEX_FORMAT 0x3b031b01u

// DWARF's numbers for the registers.
#if defined(__x86_64__)
enum {
    FRAME_POINTER = 6,
    STACK_POINTER = 7,
    LINK = 5,
    RETURN_ADDRESS = 16
};
#define CODE_ADDRESS_MASK UINT64_MAX
#else
enum {
    FRAME_POINTER = 29,
    STACK_POINTER = 31,
    LINK = 30,
    RETURN_ADDRESS = 30
};
// Pointer authentication signs a return address in its upper bits.
#define CODE_ADDRESS_MASK ((1ull << 48) - 1)
#endif

// DWARF's DW_CFA_ instructions. The last three have an operand in their lower six bits.
enum instruction {
    NOP = 0x00,
    ADVANCE_LOC1 = 0x02,
    ADVANCE_LOC2 = 0x03,
    ADVANCE_LOC4 = 0x04,
    OFFSET_EXTENDED = 0x05,
    RESTORE_EXTENDED = 0x06,
    REGISTER = 0x09,
    REMEMBER_STATE = 0x0a,
    RESTORE_STATE = 0x0b,
    DEF_CFA = 0x0c,
    DEF_CFA_REGISTER = 0x0d,
    DEF_CFA_OFFSET = 0x0e,
    OFFSET_EXTENDED_SF = 0x11,
    NEGATE_RA_STATE = 0x2d,
    GNU_ARGS_SIZE = 0x2e,
    ADVANCE_LOC = 0x40,
    OFFSET = 0x80,
    RESTORE = 0xc0,
};

// A copy of a CIE or an FDE, without its length. Reading past its end gives zeros.
struct record {
    uint8_t bytes[MAX_RECORD_BYTES];
    size_t size;
    size_t next;
};

// All arithmetic is unsigned, so that it wraps.
struct machine {
    uint64_t code_factor;
    uint64_t data_factor;
    // From the function's start: the instruction that is asked about, and the one that `rule` is
    // for.
    uint64_t goal;
    uint64_t location;
    struct unwind_rule rule;
    struct unwind_rule initial;
    struct unwind_rule remembered[MAX_REMEMBERED];
    size_t remembered_count;
};

static bool read_whole(const struct tracee *tracee, uint64_t address, void *bytes, size_t size) {
    return tracee_read(tracee, address, bytes, size) == size;
}

static bool read_record(const struct tracee *tracee, uint64_t address, struct record *record) {
    uint32_t size = 0;
    read_whole(tracee, address, &size, sizeof size);
    record->size = size <= sizeof record->bytes ? size : 0;
    record->next = 0;
    return record->size > 0 && read_whole(tracee, address + sizeof size, record->bytes, size);
}

static uint64_t next_fixed(struct record *record, unsigned byte_count) {
    uint64_t value = 0;
    for (unsigned index = 0; index < byte_count && record->next < record->size; index++) {
        value |= (uint64_t)record->bytes[record->next++] << 8 * index;
    }
    return value;
}

static uint64_t next_leb128(struct record *record, bool is_signed) {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 63; shift += 7) {
        uint64_t byte = next_fixed(record, 1);
        value |= (byte & 0x7f) << shift;
        if (byte < 0x80) {
            return is_signed && byte >= 0x40 ? value | UINT64_MAX << (shift + 7) : value;
        }
    }
    return value;
}

static void skip_augmentation(struct record *record) {
    uint64_t size = next_leb128(record, false);
    record->next = size < record->size - record->next ? record->next + size : record->size;
}

// The address of .eh_frame_hdr, or 0.
static uint64_t find_index(const struct tracee *tracee, uint64_t head) {
    Elf64_Ehdr file = {0};
    Elf64_Phdr segments[MAX_SEGMENTS];
    if (!read_whole(tracee, head, &file, sizeof file) || file.e_phnum > MAX_SEGMENTS ||
        !read_whole(tracee, head + file.e_phoff, segments, file.e_phnum * sizeof *segments)) {
        return 0;
    }

    uint64_t bias = 0;
    uint64_t index = 0;
    for (const Elf64_Phdr *each = segments; each < segments + file.e_phnum; each++) {
        bias = each->p_type == PT_LOAD && each->p_offset == 0 ? head - each->p_vaddr : bias;
        index = each->p_type == PT_GNU_EH_FRAME ? each->p_vaddr : index;
    }
    return index ? bias + index : 0;
}

// Returns the address of the FDE of the last function that starts at or before `address`, or 0.
static uint64_t find_function(const struct tracee *tracee, uint64_t index, uint64_t address,
                              uint64_t *start) {
    struct {
        uint32_t format, table, count;
    } header;
    if (!read_whole(tracee, index, &header, sizeof header) || header.format != INDEX_FORMAT) {
        return 0;
    }

    uint64_t found = 0;
    for (uint64_t low = 0, high = header.count; low < high;) {
        uint64_t middle = (low + high) / 2;
        struct {
            int32_t start, record;
        } row = {0};
        read_whole(tracee, index + sizeof header + middle * sizeof row, &row, sizeof row);
        if (index + (uint64_t)row.start <= address) {
            *start = index + (uint64_t)row.start;
            found = index + (uint64_t)row.record;
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return found;
}

static void set_saved(struct unwind_rule *rule, uint64_t number, struct saved_register saved) {
    if (number == FRAME_POINTER) {
        rule->frame_pointer = saved;
    } else if (number == RETURN_ADDRESS) {
        rule->return_address = saved;
    }
}

// Returns whether the instruction is understood.
static bool execute(struct machine *machine, struct record *record) {
    struct unwind_rule *rule = &machine->rule;
    uint64_t byte = next_fixed(record, 1);
    bool has_operand = byte >= ADVANCE_LOC;
    enum instruction instruction = has_operand ? byte & 0xc0 : byte;
    uint64_t operand = byte & 0x3f;

    switch (instruction) {
    case ADVANCE_LOC:
    case ADVANCE_LOC1:
    case ADVANCE_LOC2:
    case ADVANCE_LOC4:
        operand = has_operand ? operand : next_fixed(record, 1u << (byte - ADVANCE_LOC1));
        machine->location += operand * machine->code_factor;
        return true;
    case OFFSET:
    case OFFSET_EXTENDED:
    case OFFSET_EXTENDED_SF: {
        operand = has_operand ? operand : next_leb128(record, false);
        uint64_t offset = next_leb128(record, byte == OFFSET_EXTENDED_SF) * machine->data_factor;
        set_saved(rule, operand, (struct saved_register){SAVED_ON_STACK, offset});
        return true;
    }
    case RESTORE:
    case RESTORE_EXTENDED:
        operand = has_operand ? operand : next_leb128(record, false);
        set_saved(rule, operand,
                  operand == FRAME_POINTER ? machine->initial.frame_pointer
                                           : machine->initial.return_address);
        return true;
    case REGISTER: {
        operand = next_leb128(record, false);
        bool is_link = next_leb128(record, false) == LINK;
        set_saved(rule, operand,
                  (struct saved_register){is_link ? SAVED_IN_LINK : SAVED_UNKNOWN, 0});
        return true;
    }
    case REMEMBER_STATE:
        if (machine->remembered_count == MAX_REMEMBERED) {
            return false;
        }
        machine->remembered[machine->remembered_count++] = *rule;
        return true;
    case RESTORE_STATE:
        if (machine->remembered_count == 0) {
            return false;
        }
        *rule = machine->remembered[--machine->remembered_count];
        return true;
    case DEF_CFA:
        rule->base_register = next_leb128(record, false);
        rule->base_offset = next_leb128(record, false);
        return true;
    case DEF_CFA_REGISTER:
        rule->base_register = next_leb128(record, false);
        return true;
    case DEF_CFA_OFFSET:
        rule->base_offset = next_leb128(record, false);
        return true;
    case GNU_ARGS_SIZE:
        next_leb128(record, false);
        return true;
    case NOP:
    case NEGATE_RA_STATE:
        return true;
    }
    return false;
}

static bool run(struct machine *machine, struct record *record) {
    while (record->next < record->size && machine->location <= machine->goal) {
        if (!execute(machine, record)) {
            return false;
        }
    }
    return true;
}

// A CIE has what the FDEs of many functions share.
static bool run_common(struct machine *machine, struct record *record) {
    uint64_t id = next_fixed(record, 4);
    uint64_t version = next_fixed(record, 1);
    if (id != 0 || version != 1 || next_fixed(record, 1) != 'z') {
        return false;
    }
    while (next_fixed(record, 1) != '\0') {
        // The rest of the augmentation string.
    }
    machine->code_factor = next_leb128(record, false);
    machine->data_factor = next_leb128(record, true);
    bool is_usual = next_fixed(record, 1) == RETURN_ADDRESS;
    skip_augmentation(record);
    is_usual = is_usual && run(machine, record);
    machine->initial = machine->rule;
    return is_usual;
}

struct unwind_rule unwind_rule_at(const struct tracee *tracee, uint64_t head, uint64_t address) {
    static const struct unwind_rule none = {.return_address.place = SAVED_UNKNOWN};
    uint64_t start = 0;
    uint64_t place = find_function(tracee, find_index(tracee, head), address, &start);
    struct record own, common;
    if (!read_record(tracee, place, &own)) {
        return none;
    }

    uint64_t common_place = place + sizeof(uint32_t) - next_fixed(&own, 4);
    next_fixed(&own, 4);
    uint64_t function_size = next_fixed(&own, 4);
    skip_augmentation(&own);
    struct machine machine = {.goal = address - start, .rule = unwind_leaf_rule()};
    bool is_known = machine.goal < function_size && read_record(tracee, common_place, &common) &&
                    run_common(&machine, &common) && run(&machine, &own);
    return is_known ? machine.rule : none;
}

struct unwind_rule unwind_leaf_rule(void) {
#if defined(__x86_64__)
    return (struct unwind_rule){STACK_POINTER, 8, .return_address = {SAVED_ON_STACK, -8ull}};
#else
    return (struct unwind_rule){STACK_POINTER, 0, .return_address = {SAVED_IN_LINK, 0}};
#endif
}

static uint64_t restore(const struct tracee *tracee, struct saved_register saved,
                        const struct frame *frame, uint64_t unchanged) {
    uint64_t value = 0;
    if (saved.place == SAVED_ON_STACK) {
        read_whole(tracee, frame->stack_pointer + saved.offset, &value, sizeof value);
    }
    return saved.place == SAVED_NOWHERE   ? unchanged
           : saved.place == SAVED_IN_LINK ? frame->link
                                          : value;
}

bool unwind_follow(const struct tracee *tracee, const struct unwind_rule *rule,
                   struct frame *frame) {
    if (rule->base_register != STACK_POINTER && rule->base_register != FRAME_POINTER) {
        return false;
    }
    uint64_t base =
        rule->base_register == STACK_POINTER ? frame->stack_pointer : frame->frame_pointer;
    frame->stack_pointer = base + rule->base_offset;
    frame->frame_pointer = restore(tracee, rule->frame_pointer, frame, frame->frame_pointer);
    frame->code = restore(tracee, rule->return_address, frame, 0) & CODE_ADDRESS_MASK;
    frame->link = 0;
    return frame->code != 0;
}
