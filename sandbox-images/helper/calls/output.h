// The sandbox's standard output and error: two pipes that a pump forwards as job 0.
#pragma once

void output_create(void);

// In a new process: opens the pipes as descriptors 1 and 2. Returns -1 with errno on failure.
int output_attach(void);

// Waits, briefly, until what the pipes hold has been sent.
void output_await(void);
