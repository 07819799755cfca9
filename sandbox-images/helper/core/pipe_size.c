// FIONREAD takes the pipe's lock, which a guest that sleeps in splice holds for as long as it
// likes. So a thread asks, and the main thread waits for it only briefly. The thread is kept, since
// each new one would use up a pid and leave gaps among those of the guests.
#include "pipe_size.h"

#include "support.h"

#include <errno.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define MOST_WAIT_NS (500 * NANOSECONDS_PER_MILLISECOND)

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static bool is_started;
// The descriptor that the thread is asking about, or -1 while it is idle.
static int asked = -1;
// The count, or -1 if it could not be had.
static int answer;

static void *answer_questions(void *unused) {
    pthread_mutex_lock(&lock);
    for (;;) {
        while (asked < 0) {
            pthread_cond_wait(&changed, &lock);
        }
        int fd = asked;
        pthread_mutex_unlock(&lock);

        int count;
        count = ioctl(fd, FIONREAD, &count) < 0 ? -1 : count;
        close(fd);

        pthread_mutex_lock(&lock);
        answer = count;
        asked = -1;
        pthread_cond_signal(&changed);
    }
    return unused;
}

int count_unread(pid_t pid, int number, uint32_t *count) {
    is_started = is_started || start_thread(answer_questions, NULL) == 0;
    if (!is_started) {
        return EAGAIN;
    }

    pthread_mutex_lock(&lock);
    int error = asked >= 0 ? EBUSY : 0;
    if (!error) {
        asked = copy_descriptor(pid, number);
        error = asked < 0 ? errno : 0;
        pthread_cond_signal(&changed);
    }
    struct timespec deadline = timespec_of(monotonic_ns() + MOST_WAIT_NS);
    while (!error && asked >= 0) {
        error = pthread_cond_clockwait(&changed, &lock, CLOCK_MONOTONIC, &deadline);
    }
    *count = (uint32_t)answer;
    error = error ? error : answer < 0 ? EINVAL : 0;
    pthread_mutex_unlock(&lock);
    return error;
}
