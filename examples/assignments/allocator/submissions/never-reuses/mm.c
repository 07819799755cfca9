// Wrong: freed memory is never used again.
#include "mm.h"

static char *next;

void mm_init(char *heap, size_t size) {
    next = heap;
}

void *mm_malloc(size_t size) {
    char *block = next;
    next += (size + 15) / 16 * 16;
    return block;
}

void mm_free(void *block) {
}
