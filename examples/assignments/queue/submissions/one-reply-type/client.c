// Takes the first reply that it sees.
#include "protocol.h"

int main(int argc, char **argv) {
    struct message m = {REQUEST};
    int id = msgget(KEY, 0);
    if (msgsnd(id, &m, sprintf(m.text, "2 %s", argv[1]), 0) == -1) {
        return 1;
    }
    int n = msgrcv(id, &m, TEXT_BYTES, 2, 0);
    printf("%.*s\n", n, m.text);
}
