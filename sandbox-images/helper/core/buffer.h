// Growable bytes to write messages into, and a bounds-checked cursor to read them with. Numbers are
// little-endian, like both of the architectures that we run on.
#pragma once

#include <stddef.h>
#include <stdint.h>

// A fork does not inherit the bytes, so a child must not touch a buffer that its parent has used.
struct buffer {
    uint8_t *bytes;
    size_t size;
    size_t capacity;
};

// Marks a buffer that is freed when its variable goes out of scope.
#define SCOPED_BUFFER __attribute__((cleanup(buffer_free))) struct buffer

// Makes room for `count` more bytes and returns their address, valid until the buffer next grows.
uint8_t *buffer_reserve(struct buffer *buffer, size_t count);

// Empties the buffer, and gives its memory back if it has grown large.
void buffer_clear(struct buffer *buffer);

// Gives all of its memory back.
void buffer_free(struct buffer *buffer);

void put_raw(struct buffer *buffer, const void *bytes, size_t count);
void put_u8(struct buffer *buffer, uint8_t value);
void put_u32(struct buffer *buffer, uint32_t value);
void put_u64(struct buffer *buffer, uint64_t value);
void put_bytes(struct buffer *buffer, const void *bytes, size_t count);

// For bytes whose count is not known in advance: open, append them, then close.
size_t open_bytes(struct buffer *buffer);
void close_bytes(struct buffer *buffer, size_t start);

// Appends what `fd` holds, up to `limit` bytes. Returns 0 or an errno.
int put_file(struct buffer *buffer, int fd, size_t limit);

// Appends each name in a directory but "." and "..", with its NUL, and stops once there are more
// than `limit`. Returns how many, or a negative errno.
long put_names(struct buffer *buffer, int directory, size_t limit);

struct reader {
    const uint8_t *next;
    size_t left;
};

// Each of these dies when the message is too short or malformed.
uint8_t take_u8(struct reader *reader);
uint32_t take_u32(struct reader *reader);
uint64_t take_u64(struct reader *reader);
uint32_t take_count(struct reader *reader, uint32_t most);
struct reader take_bytes(struct reader *reader);
const char *take_string(struct reader *reader);
