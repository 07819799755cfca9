// Wrong: it does not round sizes up, or use freed memory again.
#include "mm.h"

static char *next;

void mm_init(char *heap, size_t size) {
    next = heap;
}

void *mm_malloc(size_t size) {
    char *block = next;
    next += size;
    return block;
}

void mm_free(void *block) {
}
