// Waits until the server's stream ends or its heartbeats stop. Then it asks the daemon for the
// containers with the server's label, and removes them, until none is left. It speaks HTTP/1.0, in
// which an answer is not chunked and ends with its connection.
#include "guard.h"

#include "support.h"
#include "wire.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    ID_LENGTH = 64,
    ANSWER_TIMEOUT_SECONDS = 60,
    REMOVAL_TIMEOUT_MS = 10 * 60 * 1000,
    ROUND_PAUSE_MS = 200,
};

// What does not fit is dropped, and comes again in the next round.
static bool ask(const char *socket_path, const char *request, char *answer, size_t size) {
    struct timeval timeout = {.tv_sec = ANSWER_TIMEOUT_SECONDS};
    CLOSED_AT_SCOPE_END int daemon = connect_to(socket_path);
    if (daemon < 0 || setsockopt(daemon, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) < 0 ||
        dprintf(daemon, "%s HTTP/1.0\r\nHost: docker\r\n\r\n", request) < 0) {
        return false;
    }

    ssize_t count = recv(daemon, answer, size - 1, MSG_WAITALL);
    answer[count > 0 ? count : 0] = '\0';
    return count > 0;
}

// Returns the string's closing quote, or the end of the text.
static const char *skip_string(const char *opening) {
    const char *next = opening + 1;
    while (*next != '\0' && *next != '"') {
        next += next[0] == '\\' && next[1] != '\0' ? 2 : 1;
    }
    return next;
}

// Only a container's own "Id" counts: further in are labels, which an image's maker chooses.
static unsigned remove_listed(const char *socket_path, const char *listing) {
    static const char key[] = "\"Id\":\"";
    unsigned depth = 0, count = 0;

    for (const char *next = listing; *next != '\0'; next += *next != '\0') {
        depth += (*next == '{') - (*next == '}');
        if (*next != '"') {
            continue;
        }

        if (depth == 1 && strncmp(next, key, strlen(key)) == 0 &&
            strspn(next + strlen(key), "0123456789abcdef") == ID_LENGTH) {
            char request[128], answer[256];
            format_text(request, sizeof request, "DELETE /containers/%.*s?force=1&v=1", ID_LENGTH,
                        next + strlen(key));
            ask(socket_path, request, answer, sizeof answer);
            count++;
        }
        next = skip_string(next);
    }
    return count;
}

static bool remove_labelled(const char *socket_path, const char *label) {
    static char answer[1024 * 1024];
    char request[512];
    format_text(request, sizeof request,
                "GET /containers/json?all=1&filters=%%7B%%22label%%22:%%5B%%22%s%%22%%5D%%7D",
                label);

    int64_t deadline = monotonic_ms() + REMOVAL_TIMEOUT_MS;
    while (monotonic_ms() < deadline && ask(socket_path, request, answer, sizeof answer)) {
        const char *listing = strstr(answer, "\r\n\r\n[");
        if (listing == NULL || remove_listed(socket_path, listing) == 0) {
            return listing != NULL;
        }
        sleep_ms(ROUND_PAUSE_MS);
    }
    return false;
}

static void refuse_frame(const struct frame_header *header, const char *payload) {
    (void)header;
    (void)payload;
    wire_reject("something other than a heartbeat");
}

int guard(const char *socket_path, const char *label) {
    // These signals arrive when the server is stopped, which is when the guard has work to do.
    signal(SIGHUP, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);

    while (wire_is_open()) {
        struct pollfd server = {.fd = STDIN_FILENO, .events = POLLIN};
        if (poll(&server, 1, wire_check_silence(-1)) > 0) {
            wire_receive(refuse_frame);
        }
    }

    if (!remove_labelled(socket_path, label)) {
        fprintf(stderr, "Cannot remove the containers with the label %s.\n", label);
        return 1;
    }
    return 0;
}
