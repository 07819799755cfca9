// Takes one step for each byte of its input, and gives the byte back once that is done: a fork,
// then the child's _exit, then the waitpid, and so on.
#include <stdbool.h>
#include <sys/wait.h>
#include <unistd.h>

static bool is_asked(void) {
    return read(STDIN_FILENO, &(char){0}, 1) == 1;
}

static bool answer(void) {
    return write(STDOUT_FILENO, "x", 1) == 1;
}

int main(void) {
    while (is_asked()) {
        pid_t child = fork();
        if (child == 0) {
            _exit(!is_asked());
        }
        siginfo_t ending;
        if (child < 0 || !answer() || waitid(P_PID, child, &ending, WEXITED | WNOWAIT) < 0 ||
            !answer() || !is_asked() || waitpid(child, NULL, 0) < 0 || !answer()) {
            return 1;
        }
    }
    return 0;
}
