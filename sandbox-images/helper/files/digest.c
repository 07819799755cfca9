#include "digest.h"

#include <string.h>
#include <unistd.h>

#define CHUNK_BYTES (16 << 10)
#define SHA256_BLOCK_BYTES 64

// The fractional parts of the cube roots, and of the square roots, of the first primes.
static const uint32_t round_constants[64] = {
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2};
static const uint32_t initial_state[8] = {0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a,
                                          0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19};

static uint32_t rotate(uint32_t word, int bits) {
    return word >> bits | word << (32 - bits);
}

static void compress(uint32_t state[8], const uint8_t block[SHA256_BLOCK_BYTES]) {
    uint32_t schedule[64];
    for (int index = 0; index < 16; index++) {
        memcpy(&schedule[index], block + 4 * index, 4);
        schedule[index] = __builtin_bswap32(schedule[index]);
    }
    for (int index = 16; index < 64; index++) {
        uint32_t early = schedule[index - 15];
        uint32_t late = schedule[index - 2];
        schedule[index] = schedule[index - 16] + schedule[index - 7] +
                          (rotate(early, 7) ^ rotate(early, 18) ^ early >> 3) +
                          (rotate(late, 17) ^ rotate(late, 19) ^ late >> 10);
    }

    uint32_t a = state[0], b = state[1], c = state[2], d = state[3];
    uint32_t e = state[4], f = state[5], g = state[6], h = state[7];
    for (int index = 0; index < 64; index++) {
        uint32_t first = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) +
                         round_constants[index] + schedule[index];
        uint32_t second =
            (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
        h = g;
        g = f;
        f = e;
        e = d + first;
        d = c;
        c = b;
        b = a;
        a = first + second;
    }

    const uint32_t mixed[8] = {a, b, c, d, e, f, g, h};
    for (int index = 0; index < 8; index++) {
        state[index] += mixed[index];
    }
}

// Appends the end mark and the length in bits. Returns the size with them, in whole blocks.
static size_t pad(uint8_t *chunk, size_t count, off_t total) {
    uint64_t bits = __builtin_bswap64((uint64_t)total * 8);
    size_t padded =
        (count + sizeof bits) / SHA256_BLOCK_BYTES * SHA256_BLOCK_BYTES + SHA256_BLOCK_BYTES;
    memset(chunk + count, 0, padded - count);
    chunk[count] = 0x80;
    memcpy(chunk + padded - sizeof bits, &bits, sizeof bits);
    return padded;
}

bool sha256_of(int fd, off_t start, off_t size, uint8_t digest[SHA256_BYTES]) {
    uint32_t state[8];
    memcpy(state, initial_state, sizeof state);

    uint8_t chunk[CHUNK_BYTES + SHA256_BLOCK_BYTES];
    for (off_t offset = 0; offset <= size; offset += CHUNK_BYTES) {
        bool is_last = size - offset < CHUNK_BYTES;
        size_t count = is_last ? (size_t)(size - offset) : CHUNK_BYTES;
        if (pread(fd, chunk, count, start + offset) != (ssize_t)count) {
            return false;
        }

        count = is_last ? pad(chunk, count, size) : count;
        for (size_t block = 0; block < count; block += SHA256_BLOCK_BYTES) {
            compress(state, chunk + block);
        }
    }

    for (int index = 0; index < 8; index++) {
        state[index] = __builtin_bswap32(state[index]);
    }
    memcpy(digest, state, SHA256_BYTES);
    return true;
}

static uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15u;
    return hash ^ hash >> 32;
}

uint64_t fingerprint_of(int fd, off_t size) {
    uint64_t hash = 0;
    uint64_t words[CHUNK_BYTES / sizeof(uint64_t) + 1];

    for (off_t offset = 0; offset < size && (offset = lseek(fd, offset, SEEK_DATA)) >= 0;) {
        ssize_t count = pread(
            fd, words, size - offset < CHUNK_BYTES ? (size_t)(size - offset) : CHUNK_BYTES, offset);
        if (count <= 0) {
            break;
        }
        memset((uint8_t *)words + count, 0, sizeof(uint64_t));

        // Zeros are left out, so that a hole and the same range merely read or mapped are alike.
        for (size_t index = 0; index * sizeof(uint64_t) < (size_t)count; index++) {
            if (words[index]) {
                hash = mix(hash + (uint64_t)offset + index * sizeof(uint64_t), words[index]);
            }
        }
        offset += count;
    }
    return hash ? hash : 1;
}
