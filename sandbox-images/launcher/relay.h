// Moving bytes between the server and one helper, never waiting for the helper.
#pragma once

#include "container.h"

void relay_begin(struct container *container);

// From the server.
void relay_input(struct container *container, const char *bytes, size_t length);
void relay_end_input(struct container *container);
void relay_credit(struct container *container, uint32_t bytes);

// From the helper.
void relay_stream_ready(struct container *container, uint32_t events);
void relay_diagnostics_ready(struct container *container);

// Passes on the last output of a helper that has died, whatever its credit.
void relay_remainder(struct container *container);
void relay_close(struct container *container);
