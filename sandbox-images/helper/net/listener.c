#include "listener.h"

#include "../core/events.h"
#include "../core/requests.h"
#include "../core/stream.h"
#include "../core/support.h"

#include <errno.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define BACKLOG 512
#define QUERY_BYTES 512

// 0 for a free entry: that descriptor is the helper's input.
static int sockets[MAX_LISTENERS];
static struct sockaddr_in asker;
static struct buffer message;

static uint32_t take_index(struct reader *request) {
    return take_count(request, MAX_LISTENERS - 1);
}

static int watch(uint32_t index) {
    return events_watch(sockets[index], SOURCE_LISTENER, index);
}

void listener_serve(uint32_t index) {
    buffer_clear(&message);
    put_u32(&message, index);
    if (index == DNS_LISTENER) {
        ssize_t count = recvfrom(sockets[index], buffer_reserve(&message, QUERY_BYTES), QUERY_BYTES,
                                 0, (struct sockaddr *)&asker, &(socklen_t){sizeof asker});
        if (count < 0) {
            return;
        }
        message.size += (size_t)count;
    }
    events_forget(sockets[index]);
    stream_send(MESSAGE_WAITING, &message);
}

int listener_accept(uint32_t index) {
    if (index == DNS_LISTENER || !sockets[index]) {
        errno = EBADF;
        return -1;
    }
    watch(index);
    return accept4(sockets[index], NULL, NULL, SOCK_NONBLOCK);
}

void handle_answer(struct reader *notice) {
    struct reader answer = take_bytes(notice);
    if (!sockets[DNS_LISTENER]) {
        die("an answer without a query");
    }
    if (answer.left > 0) {
        sendto(sockets[DNS_LISTENER], answer.next, answer.left, 0, (struct sockaddr *)&asker,
               sizeof asker);
    }
    watch(DNS_LISTENER);
}

static int set_sharing(int fd, int is_shared) {
    return setsockopt(fd, SOL_SOCKET, SO_REUSEPORT, &is_shared, sizeof is_shared);
}

// A guest that listens on a port at every address keeps us from binding that port at ours, unless
// both sockets have SO_REUSEPORT and one owner. The kernel checks that only in bind and listen, so
// the guest's socket has the option just for those two calls. Connections go to the more exact
// address. Returns 0 or an errno.
static int bind_beside(int fd, const struct sockaddr_in *address, struct reader *guests) {
    if (guests->left == 0) {
        bool has_failed = bind(fd, (const struct sockaddr *)address, sizeof *address) < 0 ||
                          (listen(fd, BACKLOG) < 0 && errno != EOPNOTSUPP);
        return has_failed ? errno : 0;
    }

    SCOPED_FD process = (int)syscall(SYS_pidfd_open, take_u32(guests), 0);
    SCOPED_FD guest = (int)syscall(SYS_pidfd_getfd, process, take_u32(guests), 0);
    int was_shared;
    struct stat status;
    if (getsockopt(guest, SOL_SOCKET, SO_REUSEPORT, &was_shared, &(socklen_t){sizeof(int)}) < 0 ||
        fstat(guest, &status) < 0 || fchown(fd, status.st_uid, (gid_t)-1) < 0 ||
        set_sharing(fd, 1) < 0 || set_sharing(guest, 1) < 0) {
        return EADDRINUSE;
    }
    int error = bind_beside(fd, address, guests);
    set_sharing(guest, was_shared);
    return error;
}

// Returns 0 or an errno.
static int open_listener(uint32_t index, struct sockaddr_in *address, struct reader *guests) {
    bool is_dns = index == DNS_LISTENER;
    int fd = socket(AF_INET, (is_dns ? SOCK_DGRAM : SOCK_STREAM) | SOCK_NONBLOCK, 0);
    if (fd < 0) {
        return errno;
    }
    // Its connections inherit this, so those in TIME_WAIT do not keep a guest from the port.
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){!is_dns}, sizeof(int));

    sockets[index] = fd;
    int error = bind_beside(fd, address, guests);
    if (!error && (getsockname(fd, (struct sockaddr *)address, &(socklen_t){sizeof *address}) < 0 ||
                   watch(index) < 0)) {
        error = errno;
    }
    if (error) {
        close(fd);
        sockets[index] = 0;
    }
    return error;
}

void handle_listen(struct reader *request, struct buffer *reply) {
    uint32_t index = take_index(request);
    struct sockaddr_in address = {.sin_family = AF_INET};
    address.sin_addr.s_addr = htonl(take_u32(request));
    address.sin_port = htons((uint16_t)take_count(request, UINT16_MAX));
    if (sockets[index]) {
        die("a listener that is already open");
    }
    put_u32(reply, (uint32_t)open_listener(index, &address, request));
    put_u32(reply, ntohs(address.sin_port));
}

// A program may connect, write and exit before its connection is accepted. Closing would lose that.
void handle_unlisten(struct reader *request, struct buffer *reply) {
    int *fd = &sockets[take_index(request)];
    bool closes = *fd && poll(&(struct pollfd){.fd = *fd, .events = POLLIN}, 1, 0) == 0;
    if (closes) {
        // Closing is not enough, since a new fork of the helper may still have the descriptor.
        events_forget(*fd);
        shutdown(*fd, SHUT_RDWR);
        close(*fd);
        *fd = 0;
    }
    put_u8(reply, closes);
}
