// Waits only for a pipeline's last command, and its children keep descriptors that they do not
// need.
#include "words.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/wait.h>

static void on_interrupt(int number) {
}

static pid_t launch(struct command *command, int from, int to) {
    pid_t pid = fork();
    if (pid > 0) {
        return pid;
    }
    dup2(command->input ? open(command->input, O_RDONLY) : from, STDIN_FILENO);
    dup2(command->output ? creat(command->output, 0666) : to, STDOUT_FILENO);
    execvp(*command->words, command->words);
    fprintf(stderr, "%s: not found\n", *command->words);
    _exit(127);
}

int main(void) {
    struct command all[MOST];
    signal(SIGINT, on_interrupt);
    for (int length = 0; length >= 0; length = read_pipeline(all)) {
        int from = STDIN_FILENO;
        for (int k = 0; k < length - 1; k++) {
            int fds[2];
            pipe(fds);
            launch(&all[k], from, fds[1]);
            close(fds[1]);
            from = fds[0];
        }
        if (length > 0) {
            waitpid(launch(&all[length - 1], from, STDOUT_FILENO), NULL, 0);
        }
    }
}
