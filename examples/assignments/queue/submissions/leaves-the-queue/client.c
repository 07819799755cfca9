// Makes the queue if it is not there, and then waits for a server that never comes.
#include "protocol.h"

int main(int argc, char **argv) {
    int q = msgget(KEY, IPC_CREAT | 0600);
    struct message question = {REQUEST}, answer = {0};
    int length = sprintf(question.text, "%d %s", getpid(), argv[1]);
    msgsnd(q, &question, length, 0);
    msgrcv(q, &answer, TEXT_BYTES, getpid(), 0);
    return puts(answer.text) == EOF;
}
