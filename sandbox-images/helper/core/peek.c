// PEEK: small reads with the helper's privileges, from which the server works out the sandbox's
// state. The server asks for the contents of /proc alone, so none of these blocks.
#include "pipe_size.h"
#include "protocol.h"
#include "requests.h"
#include "stream.h"
#include "support.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/kcmp.h>
#include <linux/limits.h>
#include <linux/sockios.h>
#include <stdbool.h>
#include <sys/ioctl.h>
#include <sys/sem.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/xattr.h>
#include <unistd.h>

#define FILE_BYTES (1u << 20)
#define MAX_NAMES 16384
#define MEMORY_BYTES 8192

// Each of these appends its answer and returns 0 or an errno.

static int peek_file(const char *path, struct buffer *reply) {
    SCOPED_FD fd = open(path, O_RDONLY | O_NONBLOCK | O_NOFOLLOW | O_NOCTTY);
    return fd < 0 ? errno : put_file(reply, fd, FILE_BYTES);
}

static int peek_link(const char *path, struct buffer *reply) {
    ssize_t size = readlink(path, (char *)buffer_reserve(reply, PATH_MAX), PATH_MAX);
    if (size < 0) {
        return errno;
    }
    reply->size += (size_t)size;
    return 0;
}

static int peek_names(const char *path, struct buffer *reply) {
    SCOPED_FD fd = open(path, O_RDONLY | O_DIRECTORY);
    long count = fd < 0 ? -errno : put_names(reply, fd, MAX_NAMES);
    return count < 0 ? (int)-count : 0;
}

static int peek_statx(const char *path, int flags, struct buffer *reply) {
    struct statx status;
    if (syscall(SYS_statx, AT_FDCWD, path, flags, STATX_BASIC_STATS, &status) < 0) {
        return errno;
    }
    put_raw(reply, &status, sizeof status);
    return 0;
}

static int peek_acl(const char *path, struct buffer *reply) {
    void *room = buffer_reserve(reply, XATTR_SIZE_MAX);
    ssize_t size = getxattr(path, "system.posix_acl_access", room, XATTR_SIZE_MAX);
    if (size < 0) {
        return errno;
    }
    reply->size += (size_t)size;
    return 0;
}

static int peek_memory(struct reader *request, struct buffer *reply) {
    pid_t pid = (pid_t)take_u32(request);
    struct iovec remote = {.iov_base = (void *)(uintptr_t)take_u64(request)};
    uint32_t wanted = take_u32(request);
    remote.iov_len = wanted < MEMORY_BYTES ? wanted : MEMORY_BYTES;

    struct iovec local = {buffer_reserve(reply, remote.iov_len), remote.iov_len};
    ssize_t size = process_vm_readv(pid, &local, 1, &remote, 1, 0);
    if (size < 0) {
        return errno;
    }
    reply->size += (size_t)size;
    return 0;
}

static int peek_seals(struct reader *request, struct buffer *reply) {
    pid_t pid = (pid_t)take_u32(request);
    SCOPED_FD fd = copy_descriptor(pid, (int)take_u32(request));
    int seals = fd < 0 ? -1 : fcntl(fd, F_GET_SEALS);
    if (seals < 0) {
        return errno;
    }
    put_u32(reply, (uint32_t)seals);
    return 0;
}

static int peek_used_bytes(const char *path, struct buffer *reply) {
    struct statvfs status;
    if (statvfs(path, &status) < 0) {
        return errno;
    }
    // A read-only one is the image's, and may be a whole disk of the host's.
    bool is_own = !(status.f_flag & ST_RDONLY);
    put_u64(reply, is_own ? (status.f_blocks - status.f_bfree) * status.f_frsize : 0);
    return 0;
}

static int compare_files(struct reader *request, struct buffer *reply) {
    uint32_t first_pid = take_u32(request);
    uint32_t first_fd = take_u32(request);
    uint32_t second_pid = take_u32(request);
    uint32_t second_fd = take_u32(request);

    long order =
        syscall(SYS_kcmp, first_pid, second_pid, KCMP_FILE, (long)first_fd, (long)second_fd);
    if (order < 0) {
        return errno;
    }
    put_u8(reply, (uint8_t)order);
    return 0;
}

static void put_address(struct buffer *reply, int fd, long getter) {
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    bool is_known = syscall(getter, fd, &address, &size) == 0 && size <= sizeof address;
    put_bytes(reply, &address, is_known ? size : 0);
}

static void put_queued(struct buffer *reply, int fd, unsigned long request) {
    int count;
    put_u32(reply, (uint32_t)(ioctl(fd, request, &count) < 0 ? -1 : count));
}

// What /proc/net leaves out, asked of a copy of the guest's own descriptor.
static int peek_socket(struct reader *request, struct buffer *reply) {
    pid_t pid = (pid_t)take_u32(request);
    SCOPED_FD fd = copy_descriptor(pid, (int)take_u32(request));
    int type;
    if (fd < 0 || getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type}) < 0) {
        return errno;
    }

    put_u32(reply, (uint32_t)type);
    put_address(reply, fd, SYS_getsockname);
    put_address(reply, fd, SYS_getpeername);
    put_queued(reply, fd, SIOCINQ);
    put_queued(reply, fd, SIOCOUTQ);
    return 0;
}

static int peek_pipe(struct reader *request, struct buffer *reply) {
    pid_t pid = (pid_t)take_u32(request);
    uint32_t count;
    int error = count_unread(pid, (int)take_u32(request), &count);
    if (!error) {
        put_u32(reply, count);
    }
    return error;
}

static int peek_semaphore(struct reader *request, struct buffer *reply) {
    int set = (int)take_u32(request);
    int value = semctl(set, (int)take_u32(request), GETVAL);
    if (value < 0) {
        return errno;
    }
    put_u32(reply, (uint32_t)value);
    return 0;
}

static int peek(struct reader *request, struct buffer *reply) {
    switch ((enum peek_kind)take_u8(request)) {
    case PEEK_FILE:
        return peek_file(take_string(request), reply);
    case PEEK_LINK:
        return peek_link(take_string(request), reply);
    case PEEK_NAMES:
        return peek_names(take_string(request), reply);
    case PEEK_STATX:
        return peek_statx(take_string(request), AT_SYMLINK_NOFOLLOW, reply);
    case PEEK_STATX_FOLLOW:
        return peek_statx(take_string(request), 0, reply);
    case PEEK_COMPARE_FILES:
        return compare_files(request, reply);
    case PEEK_SOCKET:
        return peek_socket(request, reply);
    case PEEK_USED_BYTES:
        return peek_used_bytes(take_string(request), reply);
    case PEEK_PIPE:
        return peek_pipe(request, reply);
    case PEEK_SEMAPHORE:
        return peek_semaphore(request, reply);
    case PEEK_ACL:
        return peek_acl(take_string(request), reply);
    case PEEK_MEMORY:
        return peek_memory(request, reply);
    case PEEK_SEALS:
        return peek_seals(request, reply);
    }
    die("an unknown kind of peek");
}

void handle_peek(struct reader *request, struct buffer *reply) {
    while (request->left > 0) {
        size_t start = open_bytes(reply);
        int error = peek(request, reply);
        close_bytes(reply, start);
        put_u32(reply, (uint32_t)error);
        stream_send_part(reply);
    }
}
