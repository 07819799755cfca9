#include "buffer.h"

#include "support.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define SMALLEST_CAPACITY (128u << 10)
#define LARGEST_KEPT (1u << 20)
#define READ_BYTES (64u << 10)

uint8_t *buffer_reserve(struct buffer *buffer, size_t count) {
    size_t capacity = buffer->capacity ? buffer->capacity : SMALLEST_CAPACITY;
    while (capacity - buffer->size < count) {
        capacity *= 2;
    }

    if (capacity != buffer->capacity) {
        void *bytes =
            buffer->bytes
                ? mremap(buffer->bytes, buffer->capacity, capacity, MREMAP_MAYMOVE)
                : mmap(NULL, capacity, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (bytes == MAP_FAILED) {
            die("out of memory");
        }
        // Controlled processes are forks of the helper, and must not find its traffic in their
        // memory.
        must(madvise(bytes, capacity, MADV_DONTFORK), "madvise");
        buffer->bytes = bytes;
        buffer->capacity = capacity;
    }
    return buffer->bytes + buffer->size;
}

void buffer_free(struct buffer *buffer) {
    if (buffer->bytes) {
        munmap(buffer->bytes, buffer->capacity);
    }
    *buffer = (struct buffer){0};
}

void buffer_clear(struct buffer *buffer) {
    buffer->size = 0;
    if (buffer->capacity > LARGEST_KEPT) {
        buffer_free(buffer);
    }
}

void put_raw(struct buffer *buffer, const void *bytes, size_t count) {
    memcpy(buffer_reserve(buffer, count), bytes, count);
    buffer->size += count;
}

void put_u8(struct buffer *buffer, uint8_t value) {
    put_raw(buffer, &value, sizeof value);
}

void put_u32(struct buffer *buffer, uint32_t value) {
    put_raw(buffer, &value, sizeof value);
}

void put_u64(struct buffer *buffer, uint64_t value) {
    put_raw(buffer, &value, sizeof value);
}

void put_bytes(struct buffer *buffer, const void *bytes, size_t count) {
    put_u32(buffer, (uint32_t)count);
    put_raw(buffer, bytes, count);
}

size_t open_bytes(struct buffer *buffer) {
    put_u32(buffer, 0);
    return buffer->size;
}

void close_bytes(struct buffer *buffer, size_t start) {
    uint32_t count = (uint32_t)(buffer->size - start);
    memcpy(buffer->bytes + start - sizeof count, &count, sizeof count);
}

int put_file(struct buffer *buffer, int fd, size_t limit) {
    while (limit > 0) {
        size_t wanted = limit < READ_BYTES ? limit : READ_BYTES;
        ssize_t count = read(fd, buffer_reserve(buffer, wanted), wanted);
        if (count <= 0) {
            return count < 0 ? errno : 0;
        }
        buffer->size += (size_t)count;
        limit -= (size_t)count;
    }
    return 0;
}

long put_names(struct buffer *buffer, int directory, size_t limit) {
    _Alignas(struct dirent64) char records[16 << 10];
    size_t count = 0;

    while (count <= limit) {
        long size = syscall(SYS_getdents64, directory, records, sizeof records);
        if (size <= 0) {
            return size < 0 ? -errno : (long)count;
        }

        for (long offset = 0; offset < size;) {
            const char *name = records + offset + offsetof(struct dirent64, d_name);
            if (!is_dots(name)) {
                put_raw(buffer, name, strlen(name) + 1);
                count++;
            }

            unsigned short length;
            memcpy(&length, records + offset + offsetof(struct dirent64, d_reclen), sizeof length);
            offset += length;
        }
    }
    return (long)count;
}

static const uint8_t *take_raw(struct reader *reader, size_t count) {
    if (count > reader->left) {
        die("a request is cut short");
    }
    const uint8_t *bytes = reader->next;
    reader->next += count;
    reader->left -= count;
    return bytes;
}

uint8_t take_u8(struct reader *reader) {
    return *take_raw(reader, 1);
}

uint32_t take_u32(struct reader *reader) {
    uint32_t value;
    memcpy(&value, take_raw(reader, sizeof value), sizeof value);
    return value;
}

uint64_t take_u64(struct reader *reader) {
    uint64_t value;
    memcpy(&value, take_raw(reader, sizeof value), sizeof value);
    return value;
}

uint32_t take_count(struct reader *reader, uint32_t most) {
    uint32_t count = take_u32(reader);
    if (count > most) {
        die("a count in a request is beyond its limit");
    }
    return count;
}

struct reader take_bytes(struct reader *reader) {
    size_t count = take_u32(reader);
    return (struct reader){.next = take_raw(reader, count), .left = count};
}

const char *take_string(struct reader *reader) {
    struct reader string = take_bytes(reader);
    if (string.left == 0 || string.next[string.left - 1] != '\0') {
        die("a string in a request has no end");
    }
    return (const char *)string.next;
}
