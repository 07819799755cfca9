// What the socket and multiplexing calls lay out by hand, against C that builds the same things.
import { describe, expect, test } from '@jest/globals';
import { ABIS, ARCHITECTURES, CALLS, PreparedCall, succeeded } from '#syscalls';
import { decodeAddress } from '../../libs/syscalls/src/families/sockets/addresses.js';
import { decodeControl } from '../../libs/syscalls/src/families/sockets/control.js';
import { formatHost, parseHost } from '../../libs/syscalls/src/families/sockets/hosts.js';
import { runC } from '../support/compiled-c.js';
import { has } from '../support/prerequisites.js';

const HOSTS = [
  ...['127.0.0.1', '0.0.0.0', '255.255.255.255', '::', '::1', '1::', 'FE80::0001', '1:0:0:2::3'],
  ...['1:0:0:2:3:0:0:4', '1:0:2:3:4:5:6:7', '1:2:3:4:5:6:7::', '10:0:0:100::', '::ffff:1.2.3.4'],
  ...['1:2:3:4:5:6:1.2.3.4', '', 'localhost', '127.1', '1.2.3.256', '01.2.3.4', '1.2.3.4.', ':::'],
  ...[
    '1::2::3',
    '1:2:3:4:5:6:7',
    '1:2:3:4::5:6:7:8',
    '12345::',
    ':1',
    '::1.2.3',
    '[::1]',
    '::1%lo',
  ],
];

const FDS = [0, 7, 8, 63, 64, 1023];

/** Each of these, in hex on a line of its own, and then each host as the C library rewrites it. */
const SOURCE = `
  #include <arpa/inet.h>
  #include <stddef.h>
  #include <stdio.h>
  #include <string.h>
  #include <sys/select.h>
  #include <sys/un.h>

  static void dump(const void *bytes, size_t size) {
    for (size_t index = 0; index < size; index++) printf("%02x", ((const unsigned char *)bytes)[index]);
    puts("");
  }

  static void add(struct cmsghdr *header, int type, const void *payload, size_t size) {
    *header = (struct cmsghdr){CMSG_LEN(size), SOL_SOCKET, type};
    memcpy(CMSG_DATA(header), payload, size);
  }

  int main(void) {
    static fd_set set;
    ${FDS.map((fd) => `FD_SET(${fd}, &set);`).join(' ')}
    dump(&set, sizeof set);

    static struct sockaddr_un file = {AF_UNIX, "a/b"}, abstract = {AF_UNIX, "\\0name"};
    dump(&file, SUN_LEN(&file) + 1);
    dump(&abstract, offsetof(struct sockaddr_un, sun_path) + 5);
    struct sockaddr_in four = {AF_INET, htons(40000), {inet_addr("127.1.2.3")}};
    dump(&four, sizeof four);
    struct sockaddr_in6 six = {AF_INET6, htons(258), .sin6_scope_id = 7};
    inet_pton(AF_INET6, "fe80::1:2", &six.sin6_addr);
    dump(&six, sizeof six);

    int fds[] = {3, 4, 5};
    struct ucred who = {6, 7, 8};
    static _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof fds) + CMSG_SPACE(sizeof who)];
    struct msghdr message = {.msg_control = control, .msg_controllen = sizeof control};
    add(CMSG_FIRSTHDR(&message), SCM_RIGHTS, fds, sizeof fds);
    add(CMSG_NXTHDR(&message, CMSG_FIRSTHDR(&message)), SCM_CREDENTIALS, &who, sizeof who);
    dump(control, sizeof control);

    const char *hosts[] = {${HOSTS.map((host) => `"${host}"`)}};
    for (size_t index = 0; index < ${HOSTS.length}; index++) {
      int family = strchr(hosts[index], ':') ? AF_INET6 : AF_INET;
      char bytes[16], text[INET6_ADDRSTRLEN];
      puts(inet_pton(family, hosts[index], bytes) ? inet_ntop(family, bytes, text, sizeof text) : "refused");
    }
  }`;

const ADDRESSES = [
  { path: 'a/b' },
  { abstract: 'name' },
  { host: '127.1.2.3', port: 40000 },
  { host: 'fe80::1:2', port: 258, scopeId: 7n },
];

function rewritten(host) {
  try {
    return formatHost(parseHost(host));
  } catch (error) {
    return error.code === 'BAD_USER_INPUT' ? 'refused' : error;
  }
}

describe.each(ARCHITECTURES)('on %s', (architecture) => {
  const abi = ABIS[architecture];

  function prepare(call, args) {
    const target = { abi, signalHandler: 0n, signalRestorer: 0n };
    return new PreparedCall(CALLS.get(call), args, target, { lookUp: () => 0n }).view(
      succeeded(0n),
    );
  }

  test('addresses and control messages decode at every length, whatever they hold', () => {
    for (const first of [0, 1, 2, 10, 16, 0xff]) {
      for (let length = 0; length < 40; length++) {
        const bytes = Buffer.alloc(length);
        bytes.fill(first, 0, Math.min(1, length));
        expect(() => decodeAddress(bytes, abi)).not.toThrow();
        expect(decodeControl(bytes, abi)).toEqual({ fds: [] });
      }
    }
  });

  if (has('crossCompilers')) {
    test('sets, addresses, control messages and hosts are as compiled C has them', () => {
      const lines = runC(architecture, [SOURCE]).toString().trimEnd().split('\n');
      const next = () => Buffer.from(lines.shift(), 'hex');

      const select = prepare('select', { readFds: FDS });
      const set = next();
      expect(select.before.read(select.registers('fds')[1], set.length)).toEqual(set);

      for (const address of ADDRESSES) {
        const given = { ...address, scopeId: address.scopeId?.toString() };
        const bind = prepare('bind', { fd: 3, address: given });
        const bytes = next();
        expect(bind.before.read(...bind.registers('address'))).toEqual(bytes);
        expect(decodeAddress(bytes, abi)).toMatchObject(address);
      }

      const credentials = { pid: 6, uid: 7, gid: 8 };
      const send = prepare('sendmsg', { fd: 3, data: '', fds: [3, 4, 5], credentials });
      const header = send.before.from(send.register('message'));
      const field = (name) => abi.read(header, { cType: 'struct msghdr' }, name);
      const control = next();
      expect(send.before.read(field('msg_control'), field('msg_controllen'))).toEqual(control);
      expect(decodeControl(control, abi)).toEqual({
        fds: [3, 4, 5],
        credentials: { pid: 6, uid: 7n, gid: 8n },
      });

      expect(HOSTS.map(rewritten)).toEqual(lines);
    });
  }
});
