// A container's only network interface. Both functions need CAP_NET_ADMIN.
#pragma once

void loopback_raise(void);

// Adds 127.0.0.2 and fe80::1, where the kernel allows. With AI_ADDRCONFIG, getaddrinfo takes a
// machine that has only 127.0.0.1 and ::1 to lack IPv4 and IPv6, and fails even for "localhost".
void loopback_add_addresses(void);
