// The folders in which this launcher keeps the layers of tenants' images. The server numbers them,
// and decides which to keep. They go when the launcher does.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Nothing is made in `folder` until a layer is.
void layer_cache_prepare(const char *folder);

// Returns a mount of the layer's folder that is not attached yet, or -1 after fail().
int layer_cache_open(uint32_t number, bool is_new);

// It goes on in the background. No container may be using the layer.
void layer_cache_remove(uint32_t number);

void layer_cache_close(void);
