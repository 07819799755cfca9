// A tunnel is a TCP connection on the sandbox's own loopback, to a guest's port or from a guest to
// a listener (listener.h), whose bytes travel in the helper's stream. Each way has a window, so a
// side that stalls holds up its own tunnel alone.
//
// The main thread serves them all, so they take none of the sandbox's processes. That is safe
// because, unlike a pipe, our end of a connection has no lock that a guest can hold.
#pragma once

#include <stdint.h>

// For SOURCE_TUNNEL.
void tunnel_serve(uint32_t index);
