// Whether a command could gain other ids by running a set-user-ID or set-group-ID program.
#pragma once

#include "../core/identity.h"

#include <stdbool.h>

bool setid_is_in_reach(const struct identity *identity);
