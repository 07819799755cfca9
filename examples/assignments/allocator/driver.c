// Follows a trace of "a ID SIZE" and "f ID" lines, and prints each block's offset in the heap.
#include <stdio.h>
#include <string.h>

#include "mm.h"

enum {
    HEAP_SIZE = 1 << 20,
    MOST_BLOCKS = 1000
};

static _Alignas(16) char heap[HEAP_SIZE];
static char *blocks[MOST_BLOCKS];
static size_t sizes[MOST_BLOCKS];

int main(void) {
    char action;
    int id;
    mm_init(heap, sizeof heap);
    while (scanf(" %c %d", &action, &id) == 2) {
        if (action == 'a' && scanf("%zu", &sizes[id]) == 1) {
            blocks[id] = mm_malloc(sizes[id]);
            printf("%td\n", blocks[id] - heap);
            memset(blocks[id], id + 1, sizes[id]);
            continue;
        }
        for (size_t at = 0; at < sizes[id]; at++) {
            if (blocks[id][at] != (char)(id + 1)) {
                fprintf(stderr, "Block %d was overwritten.\n", id);
                return 1;
            }
        }
        mm_free(blocks[id]);
    }
    return 0;
}
