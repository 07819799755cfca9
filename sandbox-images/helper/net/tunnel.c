#include "tunnel.h"

#include "../core/events.h"
#include "../core/requests.h"
#include "../core/stream.h"
#include "../core/support.h"
#include "listener.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

#define READ_BYTES (64u << 10)
// Left to itself the kernel would let each buffer grow to megabytes of the sandbox's memory.
#define SOCKET_BUFFER_BYTES (192 << 10)

struct tunnel {
    // 0 for a free entry.
    uint32_t id;
    int fd;
    uint16_t port;
    bool is_accepted;
    bool is_bulk;
    bool is_connected;
    bool has_output_ended;
    bool is_input_ending;
    bool has_input_ended;
    // What the helper's poll set waits for.
    uint32_t awaited;
    // How many more bytes the server is ready for.
    uint32_t credit;
    // What the socket has not yet taken.
    struct buffer input;
};

// The port is at the same place in both.
union address {
    struct sockaddr any;
    struct sockaddr_in four;
    struct sockaddr_in6 six;
};

static struct tunnel table[MAX_TUNNELS];
static struct buffer message;
static unsigned bulk_count;

static struct tunnel *find(uint32_t id) {
    for (struct tunnel *tunnel = table; tunnel < table + MAX_TUNNELS; tunnel++) {
        if (tunnel->id == id) {
            return tunnel;
        }
    }
    return NULL;
}

// NULL for one that has failed: the server may not have heard yet.
static struct tunnel *take_tunnel(struct reader *notice) {
    uint32_t id = take_u32(notice);
    return id ? find(id) : NULL;
}

static void begin_message(uint32_t id, enum tunnel_event event) {
    buffer_clear(&message);
    put_u32(&message, id);
    put_u8(&message, (uint8_t)event);
}

static void report(uint32_t id, enum tunnel_event event, uint32_t number) {
    begin_message(id, event);
    put_u32(&message, number);
    stream_send(MESSAGE_TUNNEL, &message);
}

// A download takes much less CPU when its frames fit in the stream's pipe, if that is one. The pipe
// is large only while there are some, since the host rations such room.
static void set_bulk(struct tunnel *tunnel, bool is_bulk) {
    if (tunnel->is_bulk != is_bulk) {
        tunnel->is_bulk = is_bulk;
        bulk_count = is_bulk ? bulk_count + 1 : bulk_count - 1;
        fcntl(STDIN_FILENO, F_SETPIPE_SZ,
              bulk_count > 0 ? DOWNLOAD_WINDOW_BYTES : USUAL_PIPE_BYTES);
    }
}

static void release(struct tunnel *tunnel) {
    set_bulk(tunnel, false);
    // A reset, so that a guest does not take a download that was cut off for a whole one.
    if (tunnel->is_accepted && !tunnel->has_input_ended) {
        setsockopt(tunnel->fd, SOL_SOCKET, SO_LINGER, &(struct linger){1, 0},
                   sizeof(struct linger));
    }
    // Closing is not enough, since a new fork of the helper may still have the descriptor.
    events_forget(tunnel->fd);
    close_scoped(&tunnel->fd);
    buffer_free(&tunnel->input);
    *tunnel = (struct tunnel){0};
}

static void fail(struct tunnel *tunnel, int error) {
    report(tunnel->id, TUNNEL_FAILED, (uint32_t)error);
    release(tunnel);
}

// With nothing to wait for it leaves the set, which would otherwise report a hang-up for ever.
static void await_next(struct tunnel *tunnel) {
    bool reads = tunnel->is_connected && !tunnel->has_output_ended && tunnel->credit > 0;
    bool writes = !tunnel->is_connected || tunnel->input.size > 0;
    uint32_t wanted = (reads ? EPOLLIN : 0) | (writes ? EPOLLOUT : 0);
    if (wanted == tunnel->awaited) {
        return;
    }

    events_forget(tunnel->fd);
    tunnel->awaited = wanted;
    if (wanted && events_await(tunnel->fd, wanted, SOURCE_TUNNEL, (uint32_t)(tunnel - table)) < 0) {
        fail(tunnel, errno);
    }
}

// Sends what waits or, if nothing does, `fresh`, which saves copying most bytes. Keeps the rest.
//
// Input that nobody can read any more counts as taken: the answer may still be there to read. For a
// guest's own connection that holds only until its output has ended, or a download would never
// stop.
static void pass_input(struct tunnel *tunnel, struct reader fresh) {
    struct buffer *input = &tunnel->input;
    bool is_direct = input->size == 0;
    if (!is_direct && fresh.left > 0) {
        put_raw(input, fresh.next, fresh.left);
    }

    struct reader all = is_direct ? fresh : (struct reader){input->bytes, input->size};
    ssize_t sent = all.left > 0 ? send(tunnel->fd, all.next, all.left, MSG_NOSIGNAL) : 0;
    if (sent < 0 && errno != EAGAIN && tunnel->is_accepted && tunnel->has_output_ended) {
        fail(tunnel, errno);
        return;
    }
    size_t taken = sent >= 0 ? (size_t)sent : errno == EAGAIN ? 0 : all.left;
    if (!is_direct) {
        input->size -= taken;
        memmove(input->bytes, input->bytes + taken, input->size);
    } else if (taken < all.left) {
        put_raw(input, all.next + taken, all.left - taken);
    }
    if (taken > 0) {
        report(tunnel->id, TUNNEL_TAKEN, (uint32_t)taken);
    }

    if (input->size == 0 && tunnel->is_input_ending) {
        tunnel->is_input_ending = false;
        tunnel->has_input_ended = true;
        shutdown(tunnel->fd, SHUT_WR);
    }
    await_next(tunnel);
}

// These two return 0 or an errno.

static int pass_output(struct tunnel *tunnel) {
    size_t wanted = tunnel->credit < READ_BYTES ? tunnel->credit : READ_BYTES;
    if (wanted == 0 || tunnel->has_output_ended) {
        return 0;
    }

    begin_message(tunnel->id, TUNNEL_DATA);
    ssize_t count = recv(tunnel->fd, buffer_reserve(&message, wanted), wanted, 0);
    if (count < 0) {
        return errno == EAGAIN ? 0 : errno;
    }
    tunnel->has_output_ended = count == 0;
    tunnel->credit -= (uint32_t)count;
    message.size += (size_t)count;
    stream_send(MESSAGE_TUNNEL, &message);
    return 0;
}

static int finish_connecting(struct tunnel *tunnel) {
    int error;
    union address own = {0};
    if (getsockopt(tunnel->fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error}) < 0 ||
        getsockname(tunnel->fd, &own.any, &(socklen_t){sizeof own}) < 0) {
        return errno;
    }
    // Where nothing listens, a socket that happens to be given that very port connects to itself.
    if (error || own.four.sin_port == tunnel->port) {
        return error ? error : ECONNREFUSED;
    }

    tunnel->is_connected = true;
    report(tunnel->id, TUNNEL_OPENED, 0);
    return 0;
}

void tunnel_serve(uint32_t index) {
    struct tunnel *tunnel = &table[index];
    int error = tunnel->is_connected ? pass_output(tunnel) : finish_connecting(tunnel);
    if (error) {
        fail(tunnel, error);
        return;
    }
    pass_input(tunnel, (struct reader){0});
}

static void set_options(int fd) {
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &(int){SOCKET_BUFFER_BYTES}, sizeof(int));
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){SOCKET_BUFFER_BYTES}, sizeof(int));
}

static struct tunnel *add_tunnel(struct reader *notice) {
    uint32_t id = take_u32(notice);
    struct tunnel *tunnel = find(0);
    if (!tunnel || find(id)) {
        die("a tunnel too many");
    }
    *tunnel = (struct tunnel){.id = id, .credit = TUNNEL_WINDOW_BYTES};
    return tunnel;
}

static int start_connecting(struct tunnel *tunnel, bool is_six) {
    union address to = {.four = {AF_INET, tunnel->port, {htonl(INADDR_LOOPBACK)}, {0}}};
    if (is_six) {
        to.six = (struct sockaddr_in6){AF_INET6, tunnel->port, 0, IN6ADDR_LOOPBACK_INIT, 0};
    }

    int fd = tunnel->fd = socket(to.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK, 0);
    if (fd < 0) {
        return errno;
    }
    set_options(fd);
    return connect(fd, &to.any, sizeof to) == 0 || errno == EINPROGRESS ? 0 : errno;
}

void handle_connect(struct reader *notice) {
    struct tunnel *tunnel = add_tunnel(notice);
    tunnel->port = htons((uint16_t)take_count(notice, UINT16_MAX));
    int error = start_connecting(tunnel, take_u8(notice));
    if (error) {
        fail(tunnel, error);
    } else {
        await_next(tunnel);
    }
}

void handle_accept(struct reader *notice) {
    struct tunnel *tunnel = add_tunnel(notice);
    tunnel->fd = listener_accept(take_count(notice, MAX_LISTENERS - 1));
    if (tunnel->fd < 0) {
        fail(tunnel, errno);
        return;
    }

    set_options(tunnel->fd);
    tunnel->is_accepted = tunnel->is_connected = true;
    report(tunnel->id, TUNNEL_OPENED, 0);
    await_next(tunnel);
}

void handle_send(struct reader *notice) {
    struct tunnel *tunnel = take_tunnel(notice);
    bool is_last = take_u8(notice);
    struct reader bytes = take_bytes(notice);
    if (!tunnel) {
        return;
    }
    size_t window = tunnel->is_accepted ? DOWNLOAD_WINDOW_BYTES : TUNNEL_WINDOW_BYTES;
    if (!tunnel->is_connected || tunnel->input.size + bytes.left > window) {
        die("an input beyond a tunnel's window");
    }

    set_bulk(tunnel, tunnel->is_bulk || (tunnel->is_accepted && bytes.left >= USUAL_PIPE_BYTES));
    tunnel->is_input_ending |= is_last;
    pass_input(tunnel, bytes);
}

void handle_allow(struct reader *notice) {
    struct tunnel *tunnel = take_tunnel(notice);
    uint32_t count = take_u32(notice);
    if (tunnel) {
        tunnel->credit += count;
        await_next(tunnel);
    }
}

void handle_disconnect(struct reader *notice) {
    struct tunnel *tunnel = take_tunnel(notice);
    if (tunnel) {
        release(tunnel);
    }
}
