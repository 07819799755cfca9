// Wrong: closing wakes no thread. It also leaves out the extra credit.
#include "channel.h"

#include <pthread.h>
#include <stdlib.h>

struct channel {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    int capacity, first, length;
    bool is_closed;
    int items[];
};

struct channel *channel_create(int capacity) {
    struct channel *channel = calloc(1, sizeof *channel + capacity * sizeof(int));
    pthread_mutex_init(&channel->lock, NULL);
    pthread_cond_init(&channel->changed, NULL);
    channel->capacity = capacity;
    return channel;
}

void channel_destroy(struct channel *channel) {
    free(channel);
}

static bool add(struct channel *channel, int item, bool waits) {
    pthread_mutex_lock(&channel->lock);
    while (waits && channel->length == channel->capacity && !channel->is_closed) {
        pthread_cond_wait(&channel->changed, &channel->lock);
    }
    bool is_added = channel->length < channel->capacity && !channel->is_closed;
    if (is_added) {
        channel->items[(channel->first + channel->length++) % channel->capacity] = item;
        pthread_cond_broadcast(&channel->changed);
    }
    pthread_mutex_unlock(&channel->lock);
    return is_added;
}

bool channel_send(struct channel *channel, int item) {
    return add(channel, item, true);
}

bool channel_receive(struct channel *channel, int *item) {
    pthread_mutex_lock(&channel->lock);
    while (channel->length == 0 && !channel->is_closed) {
        pthread_cond_wait(&channel->changed, &channel->lock);
    }
    bool has_item = channel->length > 0;
    if (has_item) {
        *item = channel->items[channel->first];
        channel->first = (channel->first + 1) % channel->capacity;
        channel->length--;
        pthread_cond_broadcast(&channel->changed);
    }
    pthread_mutex_unlock(&channel->lock);
    return has_item;
}

void channel_close(struct channel *channel) {
    pthread_mutex_lock(&channel->lock);
    channel->is_closed = true;
    pthread_mutex_unlock(&channel->lock);
}

int channel_length(struct channel *channel) {
    pthread_mutex_lock(&channel->lock);
    int length = channel->length;
    pthread_mutex_unlock(&channel->lock);
    return length;
}
