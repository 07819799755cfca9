// OpenSSH's known_hosts format, which sshd(8) describes.
import { createHash, createHmac } from 'node:crypto';
import { DEFAULT_SSH_PORT } from './target.js';

export interface KnownKey {
  /** "@revoked", "@cert-authority", or empty. */
  readonly marker: string;
  readonly type: string;
  readonly key: Buffer;
  /** The file and line, for messages. */
  readonly location: string;
}

export function fingerprintOf(key: Buffer): string {
  return `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
}

/** The name under which OpenSSH files a host's keys. */
export function knownName(host: string, port: number): string {
  return port === DEFAULT_SSH_PORT ? host.toLowerCase() : `[${host.toLowerCase()}]:${port}`;
}

function matchesPattern(pattern: string, name: string): boolean {
  const source = pattern
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  return new RegExp(`^${source}$`, 'i').test(name);
}

function matches(hosts: string, name: string): boolean {
  const [, salt, hash] = /^\|1\|([^|]+)\|([^|]+)$/.exec(hosts) ?? [];
  if (salt !== undefined) {
    return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
  }

  const matching = hosts
    .split(',')
    .filter((pattern) => matchesPattern(pattern.replace(/^!/, ''), name));
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith('!'));
}

/** The entries for a name. As in OpenSSH, a line that makes no sense is passed over. */
export function findKnownKeys(text: string, path: string, name: string): KnownKey[] {
  return text.split(/\r\n?|\n/).flatMap((line, index) => {
    const words = line.trim().split(/\s+/);
    const marker = words[0]?.startsWith('@') ? (words.shift() ?? '') : '';
    const [hosts = '', type = '', base64 = ''] = words;
    if (hosts.startsWith('#') || base64 === '' || !matches(hosts, name)) {
      return [];
    }
    const location = `${path}, line ${index + 1}`;
    return [{ marker, type, key: Buffer.from(base64, 'base64'), location }];
  });
}
