// The sandbox's standard output and error: two pipes that the helper drains to the server.
#pragma once

void output_create(void);

// In a new process: opens the pipes as descriptors 1 and 2. Returns -1 with errno on failure.
int output_attach(void);

// Forwards what the pipes hold now. Beyond OUTPUT_BYTES, and one byte to show it, they discard.
void output_drain(void);
