// A parent and its child lock the same two files, in opposite orders.
//
// Let one of them take both locks, and all is well. Let each take its first, and they wait for
// each other for ever: the kernel looks for deadlocks among fcntl's locks, but not among flock's.
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

static void lock_both(const char *first_name, const char *second_name) {
    int first = open(first_name, O_RDWR | O_CREAT, 0644);
    int second = open(second_name, O_RDWR | O_CREAT, 0644);
    flock(first, LOCK_EX);
    flock(second, LOCK_EX);
    close(second);
    close(first);
}

int main(void) {
    if (fork() == 0) {
        lock_both("b.lock", "a.lock");
        _exit(EXIT_SUCCESS);
    }

    lock_both("a.lock", "b.lock");
    wait(NULL);
    puts("both are done");
    return EXIT_SUCCESS;
}
