// How many bytes wait in a guest's pipe.
#pragma once

#include <stdint.h>
#include <sys/types.h>

// Of the guest's descriptor `number`. Returns 0 or an errno.
int count_unread(pid_t pid, int number, uint32_t *count);
