// An allocator that hands out parts of one heap.
#include <stddef.h>

// The heap is aligned to 16 bytes, and every block must be too.
void mm_init(char *heap, size_t size);

// Returns NULL if there is no room.
void *mm_malloc(size_t size);

void mm_free(void *block);
