// The unit cases, which report in TAP.
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#include "channel.h"

static int count;

static void report(bool is_right, const char *name) {
    printf("%s %d - %s\n", is_right ? "ok" : "not ok", ++count, name);
}

#ifdef EXTRA
static void run_cases(struct channel *channel) {
    report(channel_try_send(channel, 1) && channel_length(channel) == 1, "try_send adds an item");
    channel_send(channel, 2);
    report(!channel_try_send(channel, 3), "try_send refuses when full");
}
#else
static int next(struct channel *channel) {
    int item;
    return channel_receive(channel, &item) ? item : -1;
}

static void *close_soon(void *channel) {
    usleep(300 * 1000);
    channel_close(channel);
    return NULL;
}

static void run_cases(struct channel *channel) {
    report(channel_length(channel) == 0, "starts empty");
    report(channel_send(channel, 7) && next(channel) == 7, "gives back an item");

    channel_send(channel, 1);
    channel_send(channel, 2);
    report(channel_length(channel) == 2, "counts its items");
    int first = next(channel);
    int second = next(channel);
    report(first == 1 && second == 2, "keeps their order");

    pthread_t closer;
    pthread_create(&closer, NULL, close_soon, channel);
    report(next(channel) == -1, "wakes a receiver when it is closed");
    pthread_join(closer, NULL);
    report(!channel_send(channel, 3), "refuses items once it is closed");
}
#endif

int main(void) {
    // Without this, a crash or a hang would lose the lines that are still in the buffer.
    setvbuf(stdout, NULL, _IOLBF, 0);
    struct channel *channel = channel_create(2);
    run_cases(channel);
    channel_destroy(channel);
    printf("1..%d\n", count);
    return 0;
}
