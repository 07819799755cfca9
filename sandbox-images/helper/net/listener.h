// The sockets through which a sandbox's programs reach outside: a UDP socket for DNS queries, and
// TCP listeners on loopback addresses that the server picks. None exists until the server asks for
// it.
//
// The helper understands none of the traffic. When a socket becomes readable it tells the server,
// and does not look at that socket again until the server has answered. So the server sets the
// pace, and whatever it has no room for waits in the kernel's queues, in the sandbox's own memory.
#pragma once

#include <stdint.h>

// For SOURCE_LISTENER.
void listener_serve(uint32_t index);

// Returns the next waiting connection, or -1 with errno.
int listener_accept(uint32_t index);
