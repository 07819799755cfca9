// The steps of set-user-id.graphql, as a real program. Build it with `cc -static`, give it to root
// with mode 4755 in /work, put a file "secret" with mode 0600 beside it, and run it as another
// user.
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void report(const char *step, int result) {
    if (result < 0) {
        printf("%s: %s\n", step, strerror(errno));
        return;
    }

    uid_t real, effective, saved;
    getresuid(&real, &effective, &saved);
    int fd = open("secret", O_RDONLY);
    printf("%s: real %u, effective %u, saved %u, secret %s\n", step, real, effective, saved,
           fd < 0 ? "refused" : "opened");
    if (fd >= 0) {
        close(fd);
    }
}

int main(void) {
    uid_t user = getuid();
    uid_t owner = geteuid();

    report("start", 0);
    report("drop", seteuid(user));
    report("regain", seteuid(owner));
    report("drop for good", setuid(user));
    report("regain again", seteuid(owner));
    return 0;
}
