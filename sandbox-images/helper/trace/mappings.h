// What a tracee has mapped, from /proc.
#pragma once

#include "tracee.h"

struct mapping {
    uint64_t start;
    uint64_t end;
    uint64_t offset;
    char device[16];
    uint64_t inode;
};

bool is_same_file(const struct mapping *one, const struct mapping *other);

// Returns whether the address is mapped. `head` is then the mapping of the start of the same file,
// or all zeros.
bool find_mapping(const struct tracee *tracee, uint64_t address, struct mapping *found,
                  struct mapping *head);
