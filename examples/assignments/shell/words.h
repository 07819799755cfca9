// Given to every student: reads a line, and splits it into the commands of a pipeline.
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define MOST 16

struct command {
    char *words[MOST + 1];
    char *input;
    char *output;
};

// Returns how many commands the line has, or -1 at the end of the input.
static int read_pipeline(struct command commands[MOST]) {
    static char line[1024];
    if (isatty(0)) {
        fputs("> ", stderr);
    }
    if (!fgets(line, sizeof line, stdin)) {
        return -1;
    }

    memset(commands, 0, MOST * sizeof *commands);
    int last = 0;
    int count = 0;
    for (char *word = strtok(line, " \n"); word; word = strtok(NULL, " \n")) {
        if (strcmp(word, "|") == 0 && last < MOST - 1) {
            last++;
            count = 0;
        } else if (strcmp(word, "<") == 0) {
            commands[last].input = strtok(NULL, " \n");
        } else if (strcmp(word, ">") == 0) {
            commands[last].output = strtok(NULL, " \n");
        } else if (count < MOST) {
            commands[last].words[count++] = word;
        }
    }
    return commands[last].words[0] ? last + 1 : 0;
}
