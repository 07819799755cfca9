// The HTTP proxy that a sandbox's proxy variables name. It reads one request's head to learn the
// destination, and from then on the connection is plain bytes to that one place.
//
// Programs that use it look up no name, so they take no port from the sandbox's own servers, and they
// work in an image whose resolver is not set up for DNS on loopback.
import type { Duplex } from 'node:stream';
import { NETWORK } from './limits.js';
import { type Destination, splitPort } from './patterns.js';

const HEAD_END = '\r\n\r\n';
const REQUEST_LINE = /^([A-Z-]+) ([!-~\x80-\xff]+) (HTTP\/1\.[01])$/;
const HTTP_URL = /^http:\/\/(?:[^/?#]*@)?([^/?#]+)(.*)$/i;
const LOCAL_HOSTS = 'localhost,.localhost,sandbox,127.0.0.1,127.0.0.2,0.0.0.0,::1,127.0.0.0/8';

export const TUNNEL_OPENED = `HTTP/1.1 200 Connection established${HEAD_END}`;

export const NOT_A_REQUEST =
  'This proxy takes CONNECT, and requests for http:// URLs. A program that cannot use CONNECT for https:// works without it: unset the proxy variables.';

export interface ProxyRequest {
  readonly to: Destination;
  /** What to send first. Undefined for CONNECT. */
  readonly head: Buffer | undefined;
  /** If not, any further bytes are further requests, which may be for other hosts. */
  readonly sendsMore: boolean;
}

export function proxyVariables(address: string, port: number): string[] {
  const url = `http://${address}:${port}`;
  return Object.entries({ http_proxy: url, https_proxy: url, no_proxy: LOCAL_HOSTS }).flatMap(
    ([name, value]) => [`${name}=${value}`, `${name.toUpperCase()}=${value}`],
  );
}

export function errorResponse(status: 400 | 403 | 502, text: string): string {
  const reason = { 400: 'Bad Request', 403: 'Forbidden', 502: 'Bad Gateway' }[status];
  const body = `callbox: ${text}\n`;
  const headers = `Content-Type: text/plain\r\nContent-Length: ${Buffer.byteLength(body)}`;
  return `HTTP/1.1 ${status} ${reason}\r\n${headers}\r\nConnection: close${HEAD_END}${body}`;
}

/** Leaves the stream paused at the first byte after the head. Undefined if none comes, or it is too long. */
export function readHead(stream: Duplex): Promise<string | undefined> {
  return new Promise((resolve) => {
    const head = Buffer.allocUnsafe(NETWORK.headBytes);
    let size = 0;
    const finish = (text?: string): void => {
      stream.pause().off('data', take).off('end', giveUp).off('close', giveUp);
      resolve(text);
    };
    const giveUp = (): void => finish();
    const take = (chunk: Buffer): void => {
      const before = size;
      size += chunk.copy(head, size);
      const end = head.subarray(0, size).indexOf(HEAD_END, Math.max(0, before - HEAD_END.length));
      if (end >= 0) {
        finish(head.toString('latin1', 0, end));
        stream.unshift(chunk.subarray(end + HEAD_END.length - before));
      } else if (size === head.length) {
        giveUp();
      }
    };
    stream.on('data', take).on('end', giveUp).on('close', giveUp).resume();
  });
}

export function parseRequest(text: string): ProxyRequest | undefined {
  const [line = '', ...headers] = text.split('\r\n');
  const [, method, target = '', version] = REQUEST_LINE.exec(line) ?? [];
  if (method === 'CONNECT') {
    const { host, port } = splitPort(target) ?? {};
    return host && port ? { to: { host, port }, head: undefined, sendsMore: true } : undefined;
  }

  const [, authority = '', path = ''] = HTTP_URL.exec(target) ?? [];
  const { host, port = 80 } = splitPort(authority) ?? {};
  if (!host) {
    return undefined;
  }
  const has = (header: RegExp): boolean => headers.some((each) => header.test(each));
  const isUpgrade = has(/^upgrade:/i);
  const lines = [
    `${method} ${path.startsWith('/') ? '' : '/'}${path} ${version}`,
    ...headers.filter((each) => !/^(proxy-[\w-]+|connection|keep-alive):/i.test(each)),
    // The client's next request may be for another host, so it must come on a new connection.
    `Connection: ${isUpgrade ? 'Upgrade' : 'close'}`,
  ];
  return {
    to: { host, port },
    head: Buffer.from(lines.join('\r\n') + HEAD_END, 'latin1'),
    sendsMore: isUpgrade || has(/^(transfer-encoding:|content-length:[ \t0]*[1-9])/i),
  };
}
