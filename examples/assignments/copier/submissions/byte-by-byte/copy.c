// Opens the destination first, and does not empty it.
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

int main(int argc, char **argv) {
    int dst = open(argv[2], O_WRONLY | O_CREAT, 0600);
    int src = open(argv[1], O_RDONLY);
    struct stat info;
    if (dst < 0 || src < 0 || stat(argv[1], &info) < 0 || chmod(argv[2], info.st_mode) < 0) {
        perror(argv[1]);
        return 1;
    }

    char c;
    int got;
    while ((got = read(src, &c, 1)) == 1 && write(dst, &c, 1) == 1) {
    }
    return close(src) || close(dst) || got != 0;
}
