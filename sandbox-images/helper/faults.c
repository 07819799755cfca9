#include "faults.h"

#include "records.h"
#include "support.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define MAX_RULES 1024
#define MAX_SUBJECTS 2
#define ANY_FD (-1)

// Indexes are of arguments, or NO_INDEX.
struct __attribute__((packed)) variant {
    uint32_t number;
    // It applies when this argument, masked, has this value.
    uint8_t condition;
    uint64_t mask;
    uint64_t value;
    uint8_t descriptors[MAX_SUBJECTS];
    uint8_t paths[MAX_SUBJECTS];
    uint8_t folders[MAX_SUBJECTS];
    uint8_t transfer;
    uint8_t transfer_argument;
};

struct rule {
    enum rule_kind kind;
    // An errno, or a count of bytes.
    uint32_t value;
    // 0 for every match.
    uint32_t nth;
    int fd;
    // Absolute, or empty for any.
    const char *path;
    struct reader variants;
    uint32_t matched;
    uint32_t injected;
};

static struct rule rules[MAX_RULES];
static uint32_t rule_count;

void faults_take(struct reader *order) {
    rule_count = take_count(order, MAX_RULES);
    for (struct rule *rule = rules; rule < rules + rule_count; rule++) {
        rule->kind = take_u8(order);
        rule->value = take_u32(order);
        rule->nth = take_u32(order);
        rule->fd = (int)take_u32(order);
        rule->path = take_string(order);
        rule->variants = take_bytes(order);
    }
}

static uint64_t argument_of(const struct tracee *tracee, uint8_t index) {
    return index < ARGUMENT_COUNT ? tracee->arguments[index] : 0;
}

static bool is_same_file(const char *first, const char *second) {
    struct stat one;
    struct stat other;
    return stat(first, &one) == 0 && stat(second, &other) == 0 && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}

// Also for a file that is not there yet. Both paths are absolute.
static bool is_same_place(char *given, const char *wanted) {
    if (strcmp(given, wanted) == 0 || is_same_file(given, wanted)) {
        return true;
    }

    char *name = strrchr(given, '/') + 1;
    const char *wanted_name = strrchr(wanted, '/') + 1;
    if (strcmp(name, wanted_name) != 0) {
        return false;
    }
    char wanted_folder[PATH_MAX];
    snprintf(wanted_folder, sizeof wanted_folder, "%.*s", (int)(wanted_name - wanted), wanted);
    *name = '\0';
    return is_same_file(given, wanted_folder);
}

// By way of /proc, so that the kernel resolves it from where the tracee stands.
static bool names_path(const struct tracee *tracee, uint8_t path, uint8_t folder,
                       const char *wanted) {
    char text[PATH_MAX] = "";
    text[tracee_read_string(tracee, argument_of(tracee, path), text, sizeof text - 1)] = '\0';
    int folder_fd = folder == NO_INDEX ? AT_FDCWD : (int)argument_of(tracee, folder);

    char full[PATH_MAX + 48];
    if (text[0] == '/') {
        snprintf(full, sizeof full, "%s", text);
    } else if (folder_fd == AT_FDCWD) {
        snprintf(full, sizeof full, "/proc/%d/cwd/%s", tracee->tid, text);
    } else {
        snprintf(full, sizeof full, "/proc/%d/fd/%d%s%s", tracee->tid, folder_fd, *text ? "/" : "",
                 text);
    }
    return is_same_place(full, wanted);
}

static bool is_about(const struct rule *rule, const struct variant *variant,
                     const struct tracee *tracee) {
    bool has_fd = rule->fd == ANY_FD;
    bool has_path = rule->path[0] != '/';

    for (size_t index = 0; index < MAX_SUBJECTS; index++) {
        if (variant->descriptors[index] != NO_INDEX) {
            int fd = (int)argument_of(tracee, variant->descriptors[index]);
            char link[48];
            snprintf(link, sizeof link, "/proc/%d/fd/%d", tracee->tid, fd);
            has_fd |= fd == rule->fd;
            // Beside a path, a descriptor is only the folder that it starts from.
            has_path =
                has_path || (variant->paths[0] == NO_INDEX && is_same_file(link, rule->path));
        }
        if (variant->paths[index] != NO_INDEX && !has_path) {
            has_path =
                names_path(tracee, variant->paths[index], variant->folders[index], rule->path);
        }
    }
    return has_fd && has_path;
}

static const struct variant *match(const struct rule *rule, const struct tracee *tracee) {
    const struct variant *variants = (const struct variant *)rule->variants.next;
    for (size_t index = 0; index < rule->variants.left / sizeof *variants; index++) {
        const struct variant *variant = &variants[index];
        if (variant->number == tracee->number &&
            (argument_of(tracee, variant->condition) & variant->mask) == variant->value &&
            is_about(rule, variant, tracee)) {
            return variant;
        }
    }
    return NULL;
}

int faults_find_denial(const struct tracee *tracee) {
    for (uint32_t index = 0; index < rule_count; index++) {
        if (rules[index].kind == RULE_DENY && match(&rules[index], tracee)) {
            return (int)index;
        }
    }
    return -1;
}

static bool patch(struct tracee *tracee, uint64_t address, uint64_t word) {
    struct tampering *tampering = &tracee->tampering;
    tampering->patches[tampering->patch_count].address = address;
    bool is_patched =
        tracee_swap_word(tracee, address, word, &tampering->patches[tampering->patch_count].word);
    tampering->patch_count += is_patched;
    return is_patched;
}

static void change_argument(struct tracee *tracee, int index, uint64_t value) {
    tracee_set_argument(tracee, index, value);
    tracee->tampering.argument = index + 1;
}

// Cuts the buffer in which the limit falls. Returns how many buffers are left, or 0 if all fit.
static uint64_t shorten_vector(struct tracee *tracee, uint64_t address, uint64_t count,
                               size_t most) {
    for (uint64_t index = 0; count <= IOV_MAX && index < count; index++) {
        struct iovec buffer;
        uint64_t place = address + index * sizeof buffer;
        if (tracee_read(tracee, place, &buffer, sizeof buffer) < sizeof buffer) {
            return 0;
        }
        if (buffer.iov_len > most) {
            return patch(tracee, place + offsetof(struct iovec, iov_len), most) ? index + 1 : 0;
        }
        most -= buffer.iov_len;
    }
    return 0;
}

// Returns whether the call asked for more.
static bool shorten(struct tracee *tracee, const struct variant *variant, size_t most) {
    uint8_t index = variant->transfer_argument;
    uint64_t given = argument_of(tracee, index);
    struct msghdr message;
    uint64_t count = 0;

    if (variant->transfer == TRANSFER_COUNT && given > most) {
        change_argument(tracee, index, most);
        return true;
    }
    if (variant->transfer == TRANSFER_VECTOR && index + 1 < ARGUMENT_COUNT) {
        count = shorten_vector(tracee, given, argument_of(tracee, index + 1), most);
        if (count > 0) {
            change_argument(tracee, index + 1, count);
        }
    }
    if (variant->transfer == TRANSFER_MESSAGE &&
        tracee_read(tracee, given, &message, sizeof message) == sizeof message) {
        count = shorten_vector(tracee, (uintptr_t)message.msg_iov, message.msg_iovlen, most);
        if (count > 0) {
            patch(tracee, given + offsetof(struct msghdr, msg_iovlen), count);
        }
    }
    return count > 0;
}

// Of the faults that are due, a failure wins, and otherwise the smallest count.
static bool outranks(const struct rule *rule, const struct rule *other) {
    return !other ||
           (other->kind == RULE_SHORTEN && (rule->kind == RULE_FAIL || rule->value < other->value));
}

void faults_inject(struct tracee *tracee) {
    struct rule *chosen = NULL;
    const struct variant *chosen_variant = NULL;

    for (struct rule *rule = rules; rule < rules + rule_count; rule++) {
        const struct variant *variant = rule->kind == RULE_DENY ? NULL : match(rule, tracee);
        rule->matched += variant && !tracee->is_restarting;
        if (variant && (rule->nth == 0 || rule->nth == rule->matched) && outranks(rule, chosen)) {
            chosen = rule;
            chosen_variant = variant;
        }
    }
    if (!chosen) {
        return;
    }

    struct tampering *tampering = &tracee->tampering;
    if (chosen->kind == RULE_FAIL) {
        tracee_skip_call(tracee);
        tampering->error = (int)chosen->value;
    }
    tampering->is_injected = tampering->error || shorten(tracee, chosen_variant, chosen->value);
    chosen->injected += tampering->is_injected && !tracee->is_restarting;
}

int64_t faults_conclude(const struct tracee *tracee, int64_t result) {
    const struct tampering *tampering = &tracee->tampering;
    for (int index = 0; index < tampering->patch_count; index++) {
        uint64_t ignored;
        tracee_swap_word(tracee, tampering->patches[index].address, tampering->patches[index].word,
                         &ignored);
    }
    // A program may count on a call to leave its argument registers alone.
    if (tampering->argument) {
        int index = tampering->argument - 1;
        tracee_set_argument(tracee, index, tracee->arguments[index]);
    }
    if (tampering->error) {
        tracee_set_result(tracee, -tampering->error);
        return -tampering->error;
    }
    return result;
}

void faults_report(void) {
    struct buffer *record = record_begin(RECORD_FAULTS);
    for (const struct rule *rule = rules; rule < rules + rule_count; rule++) {
        put_u32(record, rule->matched);
        put_u32(record, rule->injected);
    }
}
