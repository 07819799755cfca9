// Has no pipes, does not empty an output file, and its child goes on as a second shell if exec
// fails.
#include "words.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/wait.h>

int main(void) {
    struct command cmd[MOST];
    signal(SIGINT, SIG_IGN);
    while (read_pipeline(cmd) > 0) {
        if (fork() != 0) {
            wait(NULL);
            continue;
        }
        signal(SIGINT, SIG_DFL);
        if (cmd->input) {
            close(0);
            open(cmd->input, O_RDONLY);
        }
        if (cmd->output) {
            close(1);
            open(cmd->output, O_WRONLY | O_CREAT, 0644);
        }
        execvp(cmd->words[0], cmd->words);
        perror(cmd->words[0]);
    }
}
