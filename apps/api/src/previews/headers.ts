// Which headers pass between a visitor and a guest. Their bytes, case and repeats are kept.
import type { IncomingMessage } from 'node:http';

export type Header = readonly [name: string, value: string];

/** These describe one connection, and each side has its own. */
const OF_ONE_HOP =
  /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|http2-settings)$/i;

/** Node has answered Expect, and the rest is written anew. */
const NOT_FOR_GUESTS = /^(expect|host|content-length|x-forwarded-(host|proto)|callbox-peer)$/i;

const NOT_FOR_OWNERS = /^(expect|host|content-length)$/i;
const NOT_FROM_OWNERS = /^callbox-node$/i;

/** A reverse proxy in front would take these as orders, and the last two would pass for ours. */
const NOT_FROM_GUESTS =
  /^(x-accel-(?!buffering$).*|x-sendfile|x-lighttpd-send-file|callbox-(preview|node))$/i;

/** The origin is the secret, so other sites are not told it; and `document.domain` joins no two. */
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

/** For the node that has the preview. Its Host travels in the mark. */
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

/** All but those of the connection. An app's own Authorization passes, and one of ours does not. */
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
