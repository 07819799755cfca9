// Sends every reply under type 2, which works for as long as there is one client at a time.
#include "protocol.h"

int id;

void finish(int sig) {
    msgctl(id, IPC_RMID, 0);
    exit(0);
}

int main(void) {
    signal(SIGTERM, finish);
    id = msgget(KEY, IPC_CREAT | 0666);
    write(1, "ready\n", 6);
    struct message in, out = {2};
    for (int n; (n = msgrcv(id, &in, TEXT_BYTES, REQUEST, 0)) > 0;) {
        int start = strcspn(in.text, " ") + 1;
        for (int i = start; i < n; i++) {
            out.text[i - start] = toupper(in.text[i]);
        }
        msgsnd(id, &out, n - start, 0);
    }
}
