// Waits for each command of a pipeline before it starts the next, and has not thought of Ctrl-C.
#include "words.h"

#include <fcntl.h>
#include <sys/wait.h>

int main(void) {
    struct command c[MOST];
    int n;
    while ((n = read_pipeline(c)) >= 0) {
        int previous = -1;
        for (int i = 0; i < n; i++) {
            int p[2];
            pipe(p);
            if (fork() == 0) {
                int in = c[i].input ? open(c[i].input, O_RDONLY) : previous;
                int out = c[i].output ? creat(c[i].output, 0644) : i + 1 < n ? p[1] : -1;
                dup2(in, 0);
                dup2(out, 1);
                closefrom(3);
                execvp(c[i].words[0], c[i].words);
                perror(c[i].words[0]);
                _exit(1);
            }
            wait(NULL);
            close(p[1]);
            close(previous);
            previous = p[0];
        }
        close(previous);
    }
}
