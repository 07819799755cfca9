// A parent and its child each add 1 to the digit in a file. The total should be 2.
//
// Let one of them finish before the other reads, and it is. Let both read first, and it is 1.
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static char load(int fd) {
    char digit;
    if (pread(fd, &digit, 1, 0) != 1) {
        perror("pread");
        exit(EXIT_FAILURE);
    }
    return digit;
}

static void store(int fd, char digit) {
    if (pwrite(fd, &digit, 1, 0) != 1) {
        perror("pwrite");
        exit(EXIT_FAILURE);
    }
}

int main(void) {
    int fd = open("counter", O_RDWR | O_CREAT | O_TRUNC, 0644);
    store(fd, '0');

    pid_t child = fork();
    store(fd, load(fd) + 1);
    if (child == 0) {
        _exit(EXIT_SUCCESS);
    }

    wait(NULL);
    printf("total: %c\n", load(fd));
    close(fd);
    return EXIT_SUCCESS;
}
