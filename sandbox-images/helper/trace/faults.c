#include "faults.h"

#include "../core/records.h"
#include "../core/support.h"
#include "partial.h"
#include "paths.h"

#include <fcntl.h>
#include <limits.h>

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
    return index < ARGUMENT_COUNT ? tracee->call.arguments[index] : 0;
}

static bool names_path(const struct tracee *tracee, uint8_t path, uint8_t folder,
                       const char *wanted) {
    char text[PATH_MAX] = "";
    text[tracee_read_string(tracee, argument_of(tracee, path), text, sizeof text - 1)] = '\0';
    int folder_fd = folder == NO_INDEX ? AT_FDCWD : (int)argument_of(tracee, folder);
    return paths_match(tracee, folder_fd, text, wanted);
}

static bool is_about(const struct rule *rule, const struct variant *variant,
                     const struct tracee *tracee) {
    bool has_fd = rule->fd == ANY_FD;
    bool has_path = rule->path[0] != '/';

    for (size_t index = 0; index < MAX_SUBJECTS; index++) {
        if (variant->descriptors[index] != NO_INDEX) {
            int fd = (int)argument_of(tracee, variant->descriptors[index]);
            has_fd |= fd == rule->fd;
            // In a call that also has a path, the descriptor is only the folder where that path
            // starts.
            has_path = has_path || (variant->paths[0] == NO_INDEX && fd >= 0 &&
                                    paths_match(tracee, fd, "", rule->path));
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
        if (variant->number == tracee->call.number &&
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

    struct call *call = &tracee->call;
    struct buffers buffers = {chosen_variant->transfer, chosen_variant->transfer_argument};
    if (chosen->kind == RULE_FAIL) {
        tracee_answer(tracee, -(int64_t)chosen->value);
        call->is_injected = true;
    } else if (partial_size(tracee, buffers) > chosen->value) {
        call->most_bytes = chosen->value;
        call->is_injected = partial_apply(tracee, buffers, 0, call->most_bytes);
    }
    chosen->injected += call->is_injected && !tracee->is_restarting;
}

void faults_report(void) {
    struct buffer *record = record_begin(RECORD_FAULTS);
    for (const struct rule *rule = rules; rule < rules + rule_count; rule++) {
        put_u32(record, rule->matched);
        put_u32(record, rule->injected);
    }
}
