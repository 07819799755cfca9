// Several senders and receivers share one small channel. What they print does not depend on their
// order.
#include <pthread.h>
#include <stdio.h>

#include "channel.h"

enum {
    PAIRS = 3,
    ITEMS = 500,
    CAPACITY = 4
};

static struct channel *channel;

static void *send_items(void *unused) {
    for (int item = 1; item <= ITEMS; item++) {
        channel_send(channel, item);
        if (channel_length(channel) > CAPACITY) {
            puts("too many items");
        }
    }
    return unused;
}

static void *receive_items(void *sum) {
    int item;
    for (int count = 0; count < ITEMS && channel_receive(channel, &item); count++) {
        *(long *)sum += item;
    }
    return NULL;
}

int main(void) {
    pthread_t senders[PAIRS], receivers[PAIRS];
    long sums[PAIRS] = {0}, total = 0;
    channel = channel_create(CAPACITY);
    for (int i = 0; i < PAIRS; i++) {
        pthread_create(&senders[i], NULL, send_items, NULL);
        pthread_create(&receivers[i], NULL, receive_items, &sums[i]);
    }
    for (int i = 0; i < PAIRS; i++) {
        pthread_join(senders[i], NULL);
        pthread_join(receivers[i], NULL);
        total += sums[i];
    }
    printf("sum %ld, left %d\n", total, channel_length(channel));
    channel_destroy(channel);
    return 0;
}
