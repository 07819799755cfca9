// echo hello | cat, by hand. It prints "hello", and then hangs.
//
// Step until nothing can move, and look at who still holds the pipe's writing end.
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

int main(void) {
    int ends[2];
    if (pipe(ends) < 0) {
        return EXIT_FAILURE;
    }

    if (fork() == 0) {
        close(ends[0]);
        _exit(write(ends[1], "hello\n", 6) < 0);
    }

    if (fork() == 0) {
        close(ends[1]);
        char text[64];
        ssize_t count;
        while ((count = read(ends[0], text, sizeof text)) > 0) {
            if (write(STDOUT_FILENO, text, count) < 0) {
                _exit(EXIT_FAILURE);
            }
        }
        _exit(EXIT_SUCCESS);
    }

    close(ends[0]);
    wait(NULL);
    wait(NULL);
    return EXIT_SUCCESS;
}
