// Treats the file as lines of text, and never closes it.
#include <stdio.h>

int main(int argc, char **argv) {
    FILE *in = fopen(argv[1], "r");
    FILE *out = in ? fopen(argv[2], "w") : NULL;
    if (!out) {
        perror(in ? argv[2] : argv[1]);
        return 1;
    }

    char line[256];
    while (fgets(line, sizeof line, in)) {
        fputs(line, out);
    }
    return fclose(out) != 0 || ferror(in);
}
