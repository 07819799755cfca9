// Which headers pass between a visitor and a guest. Their bytes, case and repeats are kept.
import type { IncomingMessage } from 'node:http';

export type Header = readonly [name: string, value: string];

/** These describe one connection, and each side has its own. */
const OF_ONE_HOP =
  /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|http2-settings)$/i;

/** Request headers to drop. Node has answered Expect, and the proxy sets the others itself. */
const NOT_FOR_GUESTS = /^(expect|host|content-length|x-forwarded-(host|proto)|callbox-peer)$/i;

const NOT_FOR_OWNERS = /^(expect|host|content-length)$/i;
const NOT_FROM_OWNERS = /^callbox-node$/i;

/** Response headers to drop: a reverse proxy would obey them, or they would imitate callbox's. */
const NOT_FROM_GUESTS =
  /^(x-accel-(?!buffering$).*|x-sendfile|x-lighttpd-send-file|callbox-(preview|node))$/i;

/** These keep the secret origin out of Referer, and stop `document.domain` joining previews. */
const DEFAULTS: readonly Header[] = [
  ['Referrer-Policy', 'same-origin'],
  ['Origin-Agent-Cluster', '?1'],
];

function headersWithout({ rawHeaders }: IncomingMessage, withheld: RegExp): Header[] {
  return rawHeaders
    .flatMap((name, index): Header[] => (index % 2 ? [] : [[name, rawHeaders[index + 1] ?? '']]))
    .filter(([name]) => !OF_ONE_HOP.test(name) && !withheld.test(name));
}

/** Node would otherwise send an empty body in chunks, which simple servers do not read. */
function framingOf({ headers, method = '' }: IncomingMessage): Header[] {
  const { 'content-length': length, 'transfer-encoding': coding } = headers;
  if (coding) {
    return [['Transfer-Encoding', coding]];
  }
  return length || !/^(GET|HEAD)$/.test(method) ? [['Content-Length', length ?? '0']] : [];
}

export function hasBody({ headers }: IncomingMessage): boolean {
  return Boolean(headers['transfer-encoding'] ?? headers['content-length']);
}

/** The headers to forward to the preview's node. The Host travels in the peer token. */
export function headersForOwner(request: IncomingMessage): Header[] {
  return [...headersWithout(request, NOT_FOR_OWNERS), ...framingOf(request)];
}

export function headersFromOwner(answer: IncomingMessage): Header[] {
  return headersWithout(answer, NOT_FROM_OWNERS);
}

export function upgradeHeaders({ headers }: IncomingMessage): Header[] {
  return [
    ['Connection', 'Upgrade'],
    ['Upgrade', headers.upgrade ?? ''],
  ];
}

/** The headers to send to the guest, without hop-by-hop ones or a callbox key or token. */
export function headersForGuest(
  request: IncomingMessage,
  scheme: string,
  isOurKey: (authorization: string) => boolean,
): Header[] {
  const { host = '' } = request.headers;
  return [
    ['Host', host],
    ...headersWithout(request, NOT_FOR_GUESTS).filter(
      ([name, value]) => !(/^authorization$/i.test(name) && isOurKey(value)),
    ),
    ...framingOf(request),
    ['X-Forwarded-Host', host],
    ['X-Forwarded-Proto', scheme],
  ];
}

/** A cookie loses its Domain, with which it would go to other previews too. */
export function headersForVisitor(answer: IncomingMessage): Header[] {
  // Node decodes a Content-Disposition that follows the length, which spoils a file's name.
  const isLength = ([name]: Header): number => Number(/^content-length$/i.test(name));
  const headers = headersWithout(answer, NOT_FROM_GUESTS).sort(
    (one, other) => isLength(one) - isLength(other),
  );

  return [
    ...headers.map(([name, value]): Header => [
      name,
      /^set-cookie$/i.test(name) ? value.replace(/;\s*domain\s*=[^;]*/gi, '') : value,
    ]),
    ...DEFAULTS.filter(([name]) => !(name.toLowerCase() in answer.headers)),
  ];
}
