// A hash of 64 bits, which is quick and not cryptographic, and a map whose keys are such hashes.
#pragma once

#include "buffer.h"

#define NOT_FOUND UINT32_MAX

uint64_t hash_word(uint64_t hash, uint64_t word);
uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t count);

// Starts as zeros.
struct hash_map {
    struct buffer memory;
    size_t capacity;
    size_t count;
};

// Returns NOT_FOUND if the key is absent.
uint32_t hash_map_get(const struct hash_map *map, uint64_t key);

// Adds the key unless it is there already. Returns the value that the key then has.
uint32_t hash_map_add(struct hash_map *map, uint64_t key, uint32_t value);
