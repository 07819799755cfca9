// Takes it for granted that read and write do all that they are asked.
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

int main(int argc, char **argv) {
    struct stat st;
    int from = open(argv[1], O_RDONLY);
    if (from < 0 || fstat(from, &st) < 0) {
        perror(argv[1]);
        return 1;
    }
    int to = creat(argv[2], st.st_mode);

    char buf[1024];
    int n;
    while ((n = read(from, buf, 1024)) > 0) {
        write(to, buf, n);
    }
    close(from);
    close(to);
}
