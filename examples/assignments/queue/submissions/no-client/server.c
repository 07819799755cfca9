// Came without its client, and was only begun.
#include "protocol.h"

int main(void) {
    return msgget(KEY, IPC_CREAT | 0600) < 0;
}
