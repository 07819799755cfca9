#include "mm.h"

#include <stdbool.h>

// Each block starts with a header, and the blocks fill the heap.
struct header {
    _Alignas(16) size_t size;
    bool is_free;
};

static struct header *first, *end;

static struct header *after(struct header *block) {
    return (struct header *)((char *)(block + 1) + block->size);
}

void mm_init(char *heap, size_t size) {
    first = (struct header *)heap;
    end = (struct header *)(heap + size);
    *first = (struct header){size - sizeof *first, true};
}

void *mm_malloc(size_t size) {
    size = (size + 15) / 16 * 16;
    for (struct header *block = first; block < end; block = after(block)) {
        while (block->is_free && after(block) < end && after(block)->is_free) {
            block->size += sizeof *block + after(block)->size;
        }
        if (block->is_free && block->size >= size) {
            size_t rest = block->size - size;
            *block = (struct header){size, false};
            if (rest > 0) {
                *after(block) = (struct header){rest - sizeof *block, true};
            }
            return block + 1;
        }
    }
    return NULL;
}

void mm_free(void *block) {
    ((struct header *)block - 1)->is_free = true;
}
