#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static long check(long result, const char *path) {
    if (result < 0) {
        perror(path);
        exit(1);
    }
    return result;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: copy SOURCE DESTINATION\n", stderr);
        return 1;
    }

    struct stat status;
    int in = check(open(argv[1], O_RDONLY), argv[1]);
    check(fstat(in, &status), argv[1]);
    int out = check(open(argv[2], O_WRONLY | O_CREAT | O_TRUNC, 0600), argv[2]);
    check(fchmod(out, status.st_mode & 0777), argv[2]);

    char buffer[65536];
    for (long count; (count = check(read(in, buffer, sizeof buffer), argv[1])) > 0;) {
        for (long done = 0; done < count;) {
            done += check(write(out, buffer + done, count - done), argv[2]);
        }
    }

    check(close(out), argv[2]);
    close(in);
    return 0;
}
