// Two summaries of a file's content.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define SHA256_BYTES 32

// The SHA-256 of `size` bytes from `start`. False if they could not be read.
bool sha256_of(int fd, off_t start, off_t size, uint8_t digest[SHA256_BYTES]);

// A quick, weak and never zero hash that skips holes, to notice that content has changed.
uint64_t fingerprint_of(int fd, off_t size);
