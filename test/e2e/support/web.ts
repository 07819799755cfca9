// A web server to run in a sandbox, and a visitor for its previews.
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { program } from './programs.js';

// `serve ADDRESS PORT` returns once it listens. For /NAME it runs the shell script NAME on the
// connection, with the request's head in $HEAD, so that a test says each byte of the answer.
const SOURCE = String.raw`#include <netinet/in.h>
  #include <signal.h>
  #include <stdio.h>
  #include <stdlib.h>
  #include <string.h>
  #include <unistd.h>
  int main(int count, char **words) {
    struct sockaddr_in four = {AF_INET, htons(atoi(words[2]))};
    struct sockaddr_in6 six = {AF_INET6, four.sin_port, 0, IN6ADDR_LOOPBACK_INIT};
    int is_six = words[1][0] == ':';
    four.sin_addr.s_addr = htonl(words[1][0] == '1' ? INADDR_LOOPBACK : INADDR_ANY);
    int listener = socket(is_six ? AF_INET6 : AF_INET, SOCK_STREAM, 0);
    if (bind(listener, is_six ? (void *)&six : (void *)&four, sizeof six) || listen(listener, 99)) {
      return 1;
    }
    if (fork()) {
      return 0;
    }
    signal(SIGCHLD, SIG_IGN);
    for (int fd; (fd = accept(listener, 0, 0)) >= 0; close(fd)) {
      if (fork() == 0) {
        static char head[8192], name[64];
        for (int size = 0; !strstr(head, "\r\n\r\n") && read(fd, head + size, 1) == 1; size++) {}
        sscanf(head, "%*s /%63[a-z]", name);
        setenv("HEAD", head, 1);
        signal(SIGCHLD, SIG_DFL);
        dup2(fd, 0);
        dup2(fd, 1);
        return execl("/bin/sh", "sh", name, NULL);
      }
    }
  }`;

export const OK = String.raw`printf 'HTTP/1.1 200 OK\r\n\r\n'`;

/** The server, its usual pages and any others, as FileInputs. */
export function webFiles(pages = {}) {
  const all = {
    head: `${OK}; printf %s "$HEAD"`,
    flood: `${OK}; exec yes`,
    upgrade: String.raw`printf 'HTTP/1.1 101 Go\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\nearly'; exec cat`,
    ...pages,
  };
  return [program('serve', SOURCE), ...Object.entries(all).map(([path, data]) => ({ path, data }))];
}

/** Not yet ended. The name is sent as Host, since not every resolver knows those under localhost. */
export function open(url, path, { headers = {}, ...options } = {}) {
  const { host, port } = new URL(url);
  const where = { host: '127.0.0.1', port, path, agent: false };
  return request({ ...where, headers: { host, ...headers }, ...options }).on('error', () => {});
}

export async function answerTo(outgoing) {
  return (await once(outgoing, 'response'))[0];
}

export async function visit(url, path, { body, ...options } = {}) {
  const answer = await answerTo(open(url, path, options).end(body));
  return { status: answer.statusCode, headers: { ...answer.headers }, text: await text(answer) };
}

export const UPGRADE = { connection: 'Upgrade', upgrade: 'websocket' };

/** The connection, with nothing read of what followed the answer's head. */
export async function upgrade(url, path) {
  const [, socket, early] = await once(open(url, path, { headers: UPGRADE }).end(), 'upgrade');
  socket.unshift(early);
  return socket.on('error', () => {});
}
