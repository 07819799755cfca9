// Whether the files that a restore brings fit beside those that are there, and making them fit.
#pragma once

#include "survey.h"

// Returns -1 with errno on failure, after which nothing has changed, and names the mount in
// `place`. ENOSPC says that old files are in the way, and EDQUOT that removing them would not be
// enough. With `may_remove` it removes as many as it must, largest first, of those that would go
// anyway.
int make_room(const struct survey *survey, uint64_t memory_bytes, bool may_remove, char *place);
