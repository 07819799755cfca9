#include "records.h"

#include "support.h"

#include <unistd.h>

#define FLUSH_BYTES (48u << 10)

static struct buffer records;
// Of the TRACE records that are closed.
static uint64_t trace_size;
// Of the open record, or 0.
static enum record_type open_type;
static size_t open_start;

struct not_started not_started(enum start_stage stage, int error) {
    return (struct not_started){
        .length = sizeof(struct not_started) - sizeof(uint32_t),
        .type = RECORD_NOT_STARTED,
        .stage = (uint8_t)stage,
        .error = (uint32_t)error,
    };
}

void report_not_started(int fd, enum start_stage stage, int error) {
    struct not_started record = not_started(stage, error);
    write_whole(fd, &record, sizeof record);
}

static void close_record(void) {
    if (open_type) {
        trace_size = records_trace_size();
        close_bytes(&records, open_start);
        open_type = 0;
    }
}

void records_flush(void) {
    close_record();
    write_whole(RECORDS_FD, records.bytes, records.size);
    buffer_clear(&records);
}

struct buffer *record_begin(enum record_type type) {
    close_record();
    if (records.size >= FLUSH_BYTES) {
        records_flush();
    }
    open_type = type;
    open_start = open_bytes(&records);
    put_u8(&records, (uint8_t)type);
    return &records;
}

struct buffer *record_continue(enum record_type type) {
    return open_type == type && records.size < FLUSH_BYTES ? &records : record_begin(type);
}

uint64_t records_trace_size(void) {
    return trace_size + (open_type == RECORD_TRACE ? records.size - open_start : 0);
}
