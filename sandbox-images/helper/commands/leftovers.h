// What programs that have ended may have left in a sandbox, beside their files.
#pragma once

#include <stdbool.h>

// True unless it is sure that there is no process but the sandbox's first, no System
// V object, no socket, no port that is still waiting, and no attribute on /work.
bool has_leftovers(void);
