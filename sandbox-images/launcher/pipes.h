// A stream that does not pass through the launcher, for a server on the same machine.
#pragma once

#include <stdbool.h>

// Makes the helper's two pipes, and tells the server where in /proc to open their other ends.
bool pipes_offer(unsigned channel, int *helper_input, int *helper_output);

// Closes our copies of those ends, once the server has had its chance to open them. They outlive
// their container until then, or the server could open another's under the same numbers.
void pipes_withdraw(unsigned channel);
