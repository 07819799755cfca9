// What a keeper tells the server, through its pump. Records are framed as the helper's messages
// are.
#pragma once

#include "buffer.h"
#include "protocol.h"

// In a keeper, beside the job's descriptors 0 to 2.
#define RECORDS_FD 3

struct __attribute__((packed)) not_started {
    uint32_t length;
    uint8_t type;
    uint8_t stage;
    uint32_t error;
};

struct not_started not_started(enum start_stage stage, int error);

// Needs no memory of its own, so is safe after vfork.
void report_not_started(int fd, enum start_stage stage, int error);

// Begins a record, which ends where the next begins. Returns the buffer to put its fields in.
struct buffer *record_begin(enum record_type type);

// The same, but goes on with the last record if that is of this type and still small.
struct buffer *record_continue(enum record_type type);

void records_flush(void);

// How many bytes of TRACE records there have been.
uint64_t records_trace_size(void);
