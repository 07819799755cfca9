#include "hash_map.h"

#include <stdbool.h>
#include <string.h>

#define FIRST_CAPACITY 1024

struct cell {
    uint64_t key;
    uint32_t value;
    bool is_used;
};

uint64_t hash_word(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15u;
    hash = (hash ^ hash >> 32) * 0xd6e8feb86659fd93u;
    return (hash ^ hash >> 32) + 1;
}

uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t count) {
    for (size_t done = 0; done < count; done += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + done,
               count - done < sizeof word ? count - done : sizeof word);
        hash = hash_word(hash, word);
    }
    return hash_word(hash, count);
}

// The key's cell, or the free one where it would go.
static struct cell *cell_of(const struct hash_map *map, uint64_t key) {
    struct cell *cells = (struct cell *)map->memory.bytes;
    size_t index = key % map->capacity;
    while (cells[index].is_used && cells[index].key != key) {
        index = (index + 1) % map->capacity;
    }
    return &cells[index];
}

static void grow(struct hash_map *map) {
    struct hash_map larger = {.capacity = map->capacity ? 4 * map->capacity : FIRST_CAPACITY,
                              .count = map->count};
    // A new buffer is a new mapping, so it is all zeros.
    buffer_reserve(&larger.memory, larger.capacity * sizeof(struct cell));
    for (size_t index = 0; index < map->capacity; index++) {
        const struct cell *cell = (const struct cell *)map->memory.bytes + index;
        if (cell->is_used) {
            *cell_of(&larger, cell->key) = *cell;
        }
    }
    buffer_free(&map->memory);
    *map = larger;
}

uint32_t hash_map_get(const struct hash_map *map, uint64_t key) {
    const struct cell *cell = map->count > 0 ? cell_of(map, key) : NULL;
    return cell && cell->is_used ? cell->value : NOT_FOUND;
}

uint32_t hash_map_add(struct hash_map *map, uint64_t key, uint32_t value) {
    if (4 * map->count >= 3 * map->capacity) {
        grow(map);
    }
    struct cell *cell = cell_of(map, key);
    if (!cell->is_used) {
        *cell = (struct cell){key, value, true};
        map->count++;
    }
    return cell->value;
}
