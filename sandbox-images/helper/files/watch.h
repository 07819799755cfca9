// Tells the server that files may have changed since a scan. It does not say which: the server
// scans again.
//
// Each watch fires once and is renewed by the next scan, so a guest that writes without pause costs
// the helper nothing between scans, and inotify's queue stays short.
#pragma once

#include <stdbool.h>

// Before a scan. Watches `root`, and the folders above it for its coming and going. Each of these
// two returns false if a change could go unnoticed.
bool watch_begin(const char *root);

// Before the folder is read.
bool watch_folder(int fd);

// For SOURCE_WATCH.
void watch_collect(void);
