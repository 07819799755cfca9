#include "protocol.h"

int main(int argc, char **argv) {
    struct message request = {.type = REQUEST};
    struct message reply = {0};
    snprintf(request.text, sizeof request.text, "%d %s", getpid(), argc > 1 ? argv[1] : "");

    int queue = msgget(KEY, 0);
    if (queue < 0 || msgsnd(queue, &request, strlen(request.text), 0) < 0 ||
        msgrcv(queue, &reply, TEXT_BYTES, getpid(), 0) < 0) {
        perror("client");
        return 1;
    }
    puts(reply.text);
    return 0;
}
