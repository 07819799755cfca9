// Given to every student. A message's text has no NUL at its end.
#include <ctype.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/msg.h>
#include <unistd.h>

#define KEY 4660
#define REQUEST 1
#define TEXT_BYTES 100

struct message {
    long type;
    char text[TEXT_BYTES + 1];
};
