// Removing a server's Docker containers once that server has gone.
#pragma once

// `label` is NAME=VALUE, of characters that need no escaping in a URL. Returns an exit status.
int guard(const char *socket_path, const char *label);
