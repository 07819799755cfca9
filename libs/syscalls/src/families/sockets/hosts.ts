// Numeric IP addresses, between text and the bytes that they have on the network.
import { badInput } from '#errors';
import { STRING } from '../../core/types.js';
import type { Readable, Writable } from '../../kinds/structs.js';

export const IPV4_BYTES = 4;
const IPV6_BYTES = 16;

const GROUPS = IPV6_BYTES / 2;
const LONGEST_TEXT = 45;
const MAPPED_PREFIX = Buffer.from('00000000000000000000ffff', 'hex');

function parseIpv4(text: string): Buffer | undefined {
  const parts = text.split('.');
  const isValid = parts.every((part) => /^(0|[1-9]\d{0,2})$/.test(part) && Number(part) <= 0xff);
  return isValid && parts.length === IPV4_BYTES ? Buffer.from(parts.map(Number)) : undefined;
}

function parseIpv6(text: string): Buffer | undefined {
  const inHex = text.replace(
    /(?<=:)[^:]*\.[^:]*$/,
    (dotted) => parseIpv4(dotted)?.toString('hex').replace(/^.{4}/, '$&:') ?? dotted,
  );
  const [head = [], tail, ...more] = inHex.split('::').map((half) => (half ? half.split(':') : []));
  const missing = GROUPS - head.length - (tail?.length ?? 0);
  if (more.length > 0 || (tail ? missing < 1 : missing !== 0)) {
    return undefined;
  }

  const groups = [...head, ...Array<string>(missing).fill('0'), ...(tail ?? [])];
  return groups.every((group) => /^[\da-f]{1,4}$/i.test(group))
    ? Buffer.from(groups.map((group) => group.padStart(4, '0')).join(''), 'hex')
    : undefined;
}

/** Four bytes, or sixteen. */
export function parseHost(text: string): Buffer {
  const bytes = text.length <= LONGEST_TEXT && (parseIpv4(text) ?? parseIpv6(text));
  if (!bytes) {
    throw badInput(
      `${JSON.stringify(text.slice(0, LONGEST_TEXT))} is not a numeric address, and names are not looked up. Send one such as "127.0.0.1" or "::1".`,
    );
  }
  return bytes;
}

export function formatHost(bytes: Buffer): string {
  if (bytes.length !== IPV6_BYTES) {
    return bytes.join('.');
  }
  if (bytes.subarray(0, MAPPED_PREFIX.length).equals(MAPPED_PREFIX)) {
    return `::ffff:${formatHost(bytes.subarray(MAPPED_PREFIX.length))}`;
  }

  const groups = Array.from({ length: GROUPS }, (_, index) => bytes.readUInt16BE(2 * index));
  const text = groups.map((group) => group.toString(16)).join(':');
  const [zeros] = [...text.matchAll(/\b0(:0)+\b/g)].sort(
    (one, other) => other[0].length - one[0].length,
  );
  if (!zeros) {
    return text;
  }
  const [before, after] = [text.slice(0, zeros.index), text.slice(zeros.index + zeros[0].length)];
  return `${before || ':'}${after || ':'}`;
}

function hostOf(size: number, version: string): Readable<string> & Writable<string> {
  return {
    input: STRING,
    output: STRING,
    write(text, at, encoder) {
      const bytes = parseHost(text);
      if (bytes.length !== size) {
        throw badInput(`"${text}" is of the wrong family. Send an ${version} address.`);
      }
      encoder.write(at, bytes);
    },
    read: formatHost,
    format: (bytes) => `"${formatHost(bytes)}"`,
  };
}

/** An in_addr inside a struct. */
export const ipv4Host = hostOf(IPV4_BYTES, 'IPv4');

/** An in6_addr inside a struct. */
export const ipv6Host = hostOf(IPV6_BYTES, 'IPv6');
