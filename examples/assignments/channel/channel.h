// A bounded queue of numbers that any number of threads may use at once.
#include <stdbool.h>

struct channel;

struct channel *channel_create(int capacity);
void channel_destroy(struct channel *channel);

// Waits for room. Returns false if the channel is closed.
bool channel_send(struct channel *channel, int item);

// Waits for the oldest item. Returns false once the channel is closed and empty.
bool channel_receive(struct channel *channel, int *item);

// Wakes every thread that is waiting.
void channel_close(struct channel *channel);

int channel_length(struct channel *channel);

// For extra credit: like channel_send, but returns false instead of waiting.
bool channel_try_send(struct channel *channel, int item);
