// The stream to the server.
#pragma once

#include "protocol.h"

#include <stdbool.h>
#include <stddef.h>

typedef void frame_handler(const struct frame_header *header, const char *payload);

// Reads once, and hands over each frame that is now whole.
void wire_receive(frame_handler *handle);

// This may wait for the server, but never for a container: the server always reads the stream.
void wire_send(enum frame_type type, unsigned channel, const void *payload, size_t length);
void wire_send_text(enum frame_type type, unsigned channel, const char *text);

// A server whose link is cut sends no end of input. Once it has sent a heartbeat, this closes the
// wire when it falls silent. Returns the given timeout, or a shorter one for the next look.
int wire_check_silence(int timeout_ms);

// Gives up on a server that broke the protocol.
void wire_reject(const char *fault);

void wire_close(void);
bool wire_is_open(void);
bool wire_was_rejected(void);
