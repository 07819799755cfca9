// Runs `true` for each byte of its input, and gives the byte back once that has ended.
#include <sys/wait.h>
#include <unistd.h>

int main(void) {
    for (char byte; read(STDIN_FILENO, &byte, 1) == 1;) {
        pid_t child = vfork();
        if (child == 0) {
            execl("/bin/true", "true", NULL);
            _exit(1);
        }
        int status = 1;
        if (waitpid(child, &status, 0) < 0 || status != 0 || write(STDOUT_FILENO, &byte, 1) < 0) {
            return 1;
        }
    }
    return 0;
}
