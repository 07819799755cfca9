// Has cp do the work.
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    char command[1000];
    snprintf(command, sizeof command, "cp -p %s %s", argv[1], argv[2]);
    return system(command) != 0;
}
