#include "words.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/wait.h>

static void move_to(int target, int fd, const char *what) {
    if (fd < 0) {
        perror(what);
        _exit(1);
    }
    if (fd != target) {
        dup2(fd, target);
        close(fd);
    }
}

static void become(const struct command *command, int in, int out) {
    signal(SIGINT, SIG_DFL);
    move_to(0, in, "pipe");
    move_to(1, out, "pipe");
    if (command->input) {
        move_to(0, open(command->input, O_RDONLY), command->input);
    }
    if (command->output) {
        move_to(1, open(command->output, O_WRONLY | O_CREAT | O_TRUNC, 0666), command->output);
    }
    execvp(command->words[0], command->words);
    perror(command->words[0]);
    _exit(127);
}

static void run(const struct command *commands, int count) {
    for (int index = 0, in = 0; index < count; index++) {
        int ends[2] = {-1, 1};
        if (index < count - 1 && pipe(ends) < 0) {
            perror("pipe");
        }
        if (fork() == 0) {
            close(ends[0]);
            become(&commands[index], in, ends[1]);
        }
        if (in != 0) {
            close(in);
        }
        if (ends[1] != 1) {
            close(ends[1]);
        }
        in = ends[0];
    }
    while (wait(NULL) > 0) {
    }
}

int main(void) {
    signal(SIGINT, SIG_IGN);
    struct command commands[MOST];
    for (int count; (count = read_pipeline(commands)) >= 0;) {
        run(commands, count);
    }
    return 0;
}
