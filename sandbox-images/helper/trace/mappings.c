#include "mappings.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define MAX_MAPPING_PREFIX 96

bool is_same_file(const struct mapping *one, const struct mapping *other) {
    return one->inode == other->inode && strcmp(one->device, other->device) == 0;
}

bool find_mapping(const struct tracee *tracee, uint64_t address, struct mapping *found,
                  struct mapping *head) {
    struct mapping latest_head = {0};
    const char *line = tracee_proc_text(tracee, "maps");
    for (const char *end; (end = strchr(line, '\n')); line = end + 1) {
        // sscanf would measure all of the text for each line.
        char prefix[MAX_MAPPING_PREFIX];
        snprintf(prefix, sizeof prefix, "%.*s", (int)(end - line), line);
        *found = (struct mapping){0};
        sscanf(prefix, "%" SCNx64 "-%" SCNx64 " %*s %" SCNx64 " %15s %" SCNu64, &found->start,
               &found->end, &found->offset, found->device, &found->inode);

        latest_head = found->inode && found->offset == 0 ? *found : latest_head;
        if (found->start <= address && address < found->end) {
            bool has_head = found->inode && is_same_file(found, &latest_head);
            *head = has_head ? latest_head : (struct mapping){0};
            return true;
        }
    }
    return false;
}
