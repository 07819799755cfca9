#include "protocol.h"

static int queue;

static void stop(int number) {
    _exit(msgctl(queue, IPC_RMID, NULL) < 0);
}

int main(void) {
    queue = msgget(KEY, IPC_CREAT | 0600);
    if (queue < 0) {
        perror("msgget");
        return 1;
    }
    signal(SIGTERM, stop);
    puts("ready");
    fflush(stdout);

    for (;;) {
        struct message request = {0};
        struct message reply = {0};
        if (msgrcv(queue, &request, TEXT_BYTES, REQUEST, MSG_NOERROR) < 0) {
            perror("msgrcv");
            return 1;
        }
        if (sscanf(request.text, "%ld %s", &reply.type, reply.text) == 2 && reply.type > REQUEST) {
            for (char *letter = reply.text; *letter; letter++) {
                *letter = toupper((unsigned char)*letter);
            }
            msgsnd(queue, &reply, strlen(reply.text), 0);
        }
    }
}
