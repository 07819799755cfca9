// Socket addresses. The family decides the struct, and the length says where a Unix name ends.
import { badInput } from '#errors';
import type { Abi } from '../../abi/abi.js';
import { constant, layout } from '../../abi/requirements.js';
import type { Encoder } from '../../core/encoder.js';
import { quotePath } from '../../core/text.js';
import {
  BOOLEAN,
  BYTES,
  inputType,
  INT,
  LONG,
  maybe,
  objectType,
  STRING,
} from '../../core/types.js';
import { bytesOf, type BytesValue, type LongValue, stringBytesOf } from '../../core/values.js';
import type { Span } from '../../kinds/buffer-params.js';
import { unsignedInt } from '../../kinds/scalars.js';
import { untilNul } from '../../kinds/structs.js';
import { IN_H, SOCKET_H, socketDomain } from './constants.js';
import { formatHost, IPV4_BYTES, parseHost } from './hosts.js';

const MAX_PORT = 0xffff;
const NUL = Buffer.alloc(1);

const ANY = layout('struct sockaddr', SOCKET_H, ['sa_family']);
const UNIX = layout('struct sockaddr_un', 'sys/un.h', ['sun_family', 'sun_path']);

export const SUN_PATH_BYTES = constant(
  'SUN_PATH_BYTES',
  'sys/un.h',
  'sizeof((struct sockaddr_un){0}.sun_path)',
);

/** The two structs differ in the prefix of their fields, and in IPv6's scope. */
const INTERNET = {
  AF_INET: {
    prefix: 'sin',
    shape: layout('struct sockaddr_in', IN_H, ['sin_family', 'sin_port', 'sin_addr']),
  },
  AF_INET6: {
    prefix: 'sin6',
    shape: layout('struct sockaddr_in6', IN_H, [
      'sin6_family',
      'sin6_port',
      'sin6_addr',
      'sin6_scope_id',
    ]),
  },
};

export interface SocketAddressInput {
  readonly path?: BytesValue | null;
  readonly abstract?: BytesValue | null;
  readonly host?: string | null;
  readonly port?: number | null;
  readonly scopeId?: LongValue | null;
  readonly unspecified?: boolean | null;
}

export interface SocketAddress {
  readonly domain: keyof typeof socketDomain.constants | null;
  readonly path?: string;
  readonly abstract?: string;
  readonly pathBase64?: string;
  readonly host?: string;
  readonly port?: number;
  readonly scopeId?: bigint;
}

export const socketAddressInput = inputType(
  'SocketAddressInput',
  '`path` or `abstract` for AF_UNIX; `host` and `port` for the others. The family follows from it.',
  {
    path: maybe(
      BYTES,
      'A socket file. An empty one has bind choose an abstract name, and a leading NUL starts one.',
    ),
    host: maybe(STRING, 'A numeric IPv4 or IPv6 address, such as "127.0.0.1" or "::1".'),
    port: maybe(INT, 'Left out: 0, for which bind chooses a free port.'),
    abstract: maybe(BYTES, 'A name that has no file, without its leading NUL.'),
    scopeId: maybe(LONG, 'The interface of a link-local IPv6 address. Loopback is 1.'),
    unspecified: maybe(BOOLEAN, 'AF_UNSPEC, with which connect lets go of the peer.'),
  },
);

export const socketAddress = objectType(
  'SocketAddress',
  'The address of a socket. A Unix socket with no name has only its domain.',
  {
    domain: maybe(socketDomain.output, 'Its family.'),
    path: maybe(STRING, 'The socket file, as it was given to bind.'),
    abstract: maybe(STRING, 'The abstract name, without its leading NUL.'),
    pathBase64: maybe(STRING, 'The exact bytes of either, a leading NUL included.'),
    host: maybe(STRING, 'The numeric address.'),
    port: maybe(INT, 'The port.'),
    scopeId: maybe(LONG, 'The interface of a link-local IPv6 address, and otherwise 0.'),
  },
);

function encodeUnix(name: Buffer, encoder: Encoder): Span {
  const { offset } = encoder.abi.place(UNIX, 'sun_path');
  // Linux takes a path that fills sun_path with no terminator. A longer one is sent whole, with its
  // true length, for the kernel to refuse: cutting it short would name another file.
  const terminator = name[0] && name.length < encoder.abi.value(SUN_PATH_BYTES) ? 1 : 0;
  const at = encoder.copy(Buffer.concat([Buffer.alloc(offset), name]), terminator);
  encoder.fill(UNIX, { sun_family: socketDomain.constants.AF_UNIX }, at);
  return [at, BigInt(offset + name.length + terminator)];
}

function encodeInternet(host: string, given: SocketAddressInput, encoder: Encoder): Span {
  const { abi } = encoder;
  const bytes = parseHost(host);
  const domain = bytes.length === IPV4_BYTES ? 'AF_INET' : 'AF_INET6';
  const { prefix, shape } = INTERNET[domain];
  const port = given.port ?? 0;
  const scopeId = unsignedInt.encode(given.scopeId ?? 0, encoder);
  if (port < 0 || port > MAX_PORT) {
    throw badInput(`A port is from 0 to ${MAX_PORT}, so not ${port}.`);
  }
  if (domain === 'AF_INET' && scopeId !== 0n) {
    throw badInput('Only an IPv6 address has a scopeId. Leave it out.');
  }

  const at = encoder.fill(shape, {
    [`${prefix}_family`]: socketDomain.constants[domain],
    ...(domain === 'AF_INET6' && { sin6_scope_id: scopeId }),
  });
  const highByteFirst = Buffer.from([port >> 8, port & 0xff]);
  encoder.write(at.plus(abi.place(shape, `${prefix}_port`).offset), highByteFirst);
  encoder.write(at.plus(abi.place(shape, `${prefix}_addr`).offset), bytes);
  return [at, BigInt(abi.sizeOf(shape))];
}

export function encodeAddress(given: SocketAddressInput, encoder: Encoder): Span {
  const fields = Object.entries(given).flatMap(([name, each]) =>
    (each ?? false) === false ? [] : name,
  );
  const only = (...allowed: string[]): boolean =>
    fields.includes(allowed[0] ?? '') && fields.every((name) => allowed.includes(name));

  if (only('path')) {
    const bytes = bytesOf(given.path ?? '');
    return encodeUnix(bytes[0] === 0 ? bytes : stringBytesOf(given.path ?? ''), encoder);
  }
  if (only('abstract')) {
    return encodeUnix(Buffer.concat([NUL, bytesOf(given.abstract ?? '')]), encoder);
  }
  if (only('host', 'port', 'scopeId')) {
    return encodeInternet(given.host ?? '', given, encoder);
  }
  if (only('unspecified')) {
    const at = encoder.fill(ANY, { sa_family: socketDomain.constants.AF_UNSPEC });
    return [at, BigInt(encoder.abi.sizeOf(ANY))];
  }
  throw badInput(
    `An address is {path}, {abstract}, {host, port} or {unspecified: true}, but this is {${fields.join(', ')}}.`,
  );
}

/** `name` is what sun_path holds. */
export function unixAddress(name: Buffer): SocketAddress {
  if (name.length === 0) {
    return { domain: 'AF_UNIX' };
  }
  const exact = name[0] === 0 ? name : untilNul(name);
  return {
    domain: 'AF_UNIX',
    ...(name[0] === 0 ? { abstract: name.toString('utf8', 1) } : { path: exact.toString() }),
    pathBase64: exact.toString('base64'),
  };
}

/** `bytes` are exactly as many as the address's length says. */
export function decodeAddress(bytes: Buffer | undefined, abi: Abi): SocketAddress | undefined {
  if (!bytes || bytes.length < abi.place(ANY, 'sa_family').size) {
    return undefined;
  }
  const domain = socketDomain.decode(abi.read(bytes, ANY, 'sa_family'), abi);
  if (domain === 'AF_UNIX') {
    return unixAddress(bytes.subarray(abi.place(UNIX, 'sun_path').offset));
  }
  if (domain === null || domain === 'AF_UNSPEC' || domain === 'AF_NETLINK') {
    return { domain };
  }

  const { prefix, shape } = INTERNET[domain];
  if (bytes.length < abi.sizeOf(shape)) {
    return { domain };
  }
  const { offset, size } = abi.place(shape, `${prefix}_addr`);
  return {
    domain,
    host: formatHost(bytes.subarray(offset, offset + size)),
    port: bytes.readUInt16BE(abi.place(shape, `${prefix}_port`).offset),
    ...(domain === 'AF_INET6' && { scopeId: abi.read(bytes, shape, 'sin6_scope_id') }),
  };
}

/** As strace shows it. */
export function formatAddress({ domain, pathBase64, host, port, scopeId }: SocketAddress): string {
  const parts = [`sa_family=${domain ?? '?'}`];
  if (pathBase64 !== undefined) {
    const name = Buffer.from(pathBase64, 'base64');
    parts.push(`sun_path=${name[0] === 0 ? `@${quotePath(name.subarray(1))}` : quotePath(name)}`);
  } else if (host !== undefined && domain === 'AF_INET') {
    parts.push(`sin_port=htons(${port})`, `sin_addr=inet_addr("${host}")`);
  } else if (host !== undefined) {
    parts.push(`sin6_port=htons(${port})`, `sin6_addr="${host}"`, `sin6_scope_id=${scopeId}`);
  }
  return `{${parts.join(', ')}}`;
}
