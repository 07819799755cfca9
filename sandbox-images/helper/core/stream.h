// Frames on standard input and output: a u32 length of the rest, a u8 type, then the payload.
#pragma once

#include "buffer.h"
#include "protocol.h"

#include <sys/types.h>

// The size of a new pipe, such as the one that the stream's input may be.
#define USUAL_PIPE_BYTES (64u << 10)

typedef void request_handler(uint8_t type, struct reader *request);

// Reads what has arrived and handles each whole frame. Exits when the stream has closed.
void stream_receive(request_handler *handle);

// A fork whose child can still read the request that is being handled.
pid_t stream_fork_with_request(void);

// Sends `payload` as one frame and clears it, from any thread. The server always reads, so this may
// simply block.
void stream_send(enum message_type type, struct buffer *payload);

// The same for two messages in one write. The first is left out if it is empty.
void stream_send_after(enum message_type first_type, struct buffer *first, enum message_type type,
                       struct buffer *payload);

// Sends a long reply's bytes so far as a part, once there are enough, so that memory stays flat.
// Returns how many bytes it sent.
size_t stream_send_part(struct buffer *reply);
