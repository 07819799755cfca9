// Exits on SIGTERM, and leaves its queue in the kernel.
#include "protocol.h"

void quit(int unused) {
    exit(0);
}

int main(void) {
    int q = msgget(KEY, IPC_CREAT | 0600);
    signal(SIGTERM, quit);
    fputs("ready\n", stderr);
    while (1) {
        struct message msg = {0};
        char *word;
        msgrcv(q, &msg, TEXT_BYTES, REQUEST, 0);
        msg.type = strtol(msg.text, &word, 10);
        int length = 0;
        while (*++word) {
            msg.text[length++] = toupper(*word);
        }
        msgsnd(q, &msg, length, 0);
    }
}
