#include "loopback.h"

#include "support.h"

#include <arpa/inet.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <sys/ioctl.h>

enum {
    LOOPBACK_INDEX = 1
};

void loopback_raise(void) {
    CLOSED_AT_SCOPE_END int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    struct ifreq request = {.ifr_name = "lo", .ifr_flags = IFF_UP};
    if (fd < 0 || ioctl(fd, SIOCSIFFLAGS, &request) < 0) {
        die("bring up the loopback interface");
    }
}

static void add_address(int netlink, int family, const char *text, unsigned prefix_bits) {
    size_t size = family == AF_INET ? sizeof(struct in_addr) : sizeof(struct in6_addr);
    struct {
        struct nlmsghdr header;
        struct ifaddrmsg message;
        struct rtattr attribute;
        struct in6_addr address;
    } request = {
        .header = {.nlmsg_len = NLMSG_LENGTH(sizeof request.message) + RTA_LENGTH(size),
                   .nlmsg_type = RTM_NEWADDR,
                   .nlmsg_flags = NLM_F_REQUEST | NLM_F_CREATE},
        .message = {.ifa_family = family,
                    .ifa_prefixlen = prefix_bits,
                    .ifa_flags = IFA_F_NODAD,
                    .ifa_scope = RT_SCOPE_HOST,
                    .ifa_index = LOOPBACK_INDEX},
        .attribute = {.rta_len = RTA_LENGTH(size), .rta_type = IFA_LOCAL},
    };
    inet_pton(family, text, &request.address);
    send(netlink, &request, request.header.nlmsg_len, 0);
}

void loopback_add_addresses(void) {
    CLOSED_AT_SCOPE_END int netlink = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
    add_address(netlink, AF_INET, "127.0.0.2", 8);
    add_address(netlink, AF_INET6, "fe80::1", 128);
}
