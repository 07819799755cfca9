import type { ServerHostKeyAlgorithm } from 'ssh2';
import { messageOf } from '#errors';
import { findKnownKeys, fingerprintOf, type KnownKey, knownName } from './known-hosts.js';
import { readSshFile } from './local-files.js';
import { DEFAULT_SSH_PORT, type Hop, SshError } from './target.js';

/** For each type of key, the best first, the signatures that we accept from it. SHA-1 is not one. */
const ALGORITHMS: Readonly<Record<string, readonly ServerHostKeyAlgorithm[]>> = {
  'ssh-ed25519': ['ssh-ed25519'],
  'ecdsa-sha2-nistp256': ['ecdsa-sha2-nistp256'],
  'ecdsa-sha2-nistp384': ['ecdsa-sha2-nistp384'],
  'ecdsa-sha2-nistp521': ['ecdsa-sha2-nistp521'],
  'ssh-rsa': ['rsa-sha2-512', 'rsa-sha2-256'],
};

function typeOf(key: Buffer): string {
  return key.toString('latin1', 4, 4 + key.readUInt32BE(0));
}

function nameOf({ hostKeyAlias, host, port }: Hop): string {
  return hostKeyAlias ?? knownName(host, port);
}

async function readKnownKeys(path: string, hop: Hop): Promise<KnownKey[]> {
  const text = await readSshFile(path);

  // As in OpenSSH, the bare name stands in for a port that has no entry of its own.
  const own = findKnownKeys(text, path, nameOf(hop));
  const bare = findKnownKeys(text, path, nameOf({ ...hop, port: DEFAULT_SSH_PORT }));
  const hasOwn = own.some(({ marker }) => marker === '');
  return [...own, ...bare.filter(({ marker }) => !hasOwn || marker === '@revoked')];
}

/** RevokedHostKeys, which has a public key on each line. */
async function readRevokedKeys(path: string): Promise<KnownKey[]> {
  const text = await readSshFile(path);
  if (text.startsWith('SSHKRL')) {
    throw new Error(`${path} is a binary revocation list, and only a list of keys is supported`);
  }
  return findKnownKeys(text.replace(/^(?=[ \t]*\w)/gm, '@revoked * '), path, '');
}

/** Decides whether a host's key is the one that the operator expects. */
export class HostTrust {
  /** The types of key that are yet to be asked for, the known ones first. */
  private types: string[];

  private constructor(
    private readonly hop: Hop,
    private readonly known: readonly KnownKey[],
    /** Why the files could not be read. It is reported along with the host's key. */
    private readonly unread?: string,
  ) {
    const isKnown = (type: string): number =>
      Number(this.marked('').some((entry) => entry.type === type));
    this.types = Object.keys(ALGORITHMS).sort((one, other) => isKnown(other) - isKnown(one));
  }

  static async load(hop: Hop): Promise<HostTrust> {
    const { knownHostsPaths, revokedKeysPath } = hop;
    try {
      const known = await Promise.all([
        ...knownHostsPaths.map((path) => readKnownKeys(path, hop)),
        revokedKeysPath === undefined ? [] : readRevokedKeys(revokedKeysPath),
      ]);
      return new HostTrust(hop, known.flat());
    } catch (error) {
      return new HostTrust(hop, [], messageOf(error));
    }
  }

  get algorithms(): ServerHostKeyAlgorithm[] {
    return this.types.flatMap((type) => ALGORITHMS[type] ?? []);
  }

  /**
   * A host shows one key a connection, and a fingerprint does not say of which type it is. So after
   * a mismatch the other types are worth asking for. Returns whether any is left.
   */
  ruleOut(key: Buffer): boolean {
    this.types = this.types.filter((type) => type !== typeOf(key));
    return this.hop.fingerprint !== undefined && this.types.length > 0;
  }

  /** Returns why the key is refused, or undefined to accept it. */
  judge(key: Buffer): SshError | undefined {
    const { fingerprint, isJumpHost } = this.hop;
    const name = nameOf(this.hop);
    const shown = `The host key of ${name}, ${typeOf(key)} ${fingerprintOf(key)},`;
    const refuse = (problem: string, fix: string): SshError =>
      new SshError('host key', `${shown} ${problem}.`, fix);
    const verify = 'Compare it with "ssh-keygen -lf /etc/ssh/ssh_host_TYPE_key.pub" on that host.';

    if (this.unread !== undefined) {
      return refuse(
        `is unknown, as the known hosts cannot be read: ${this.unread}`,
        'Check CALLBOX_SSH_KNOWN_HOSTS, sshKnownHosts, UserKnownHostsFile and RevokedHostKeys.',
      );
    }
    const revoked = this.marked('@revoked').find((entry) => entry.key.equals(key));
    if (revoked) {
      return refuse(`is revoked in ${revoked.location}`, 'Give that host a new key.');
    }
    if (fingerprint !== undefined) {
      return fingerprint === fingerprintOf(key)
        ? undefined
        : refuse(`is not the pinned ${fingerprint}`, `${verify} If it is right, pin it instead.`);
    }

    const listed = this.marked('');
    if (listed.some((entry) => entry.key.equals(key))) {
      return undefined;
    }
    const earlier = listed.find((entry) => entry.type === typeOf(key)) ?? listed[0];
    if (earlier) {
      return refuse(
        `has changed: ${earlier.location} has ${fingerprintOf(earlier.key)}`,
        `Someone may be posing as the host. ${verify} If it is right, replace that line.`,
      );
    }

    const file = this.hop.newKeysPath;
    const hasAuthority = this.marked('@cert-authority').length > 0;
    const pin = isJumpHost ? '' : 'pin it in CALLBOX_SSH_FINGERPRINT or sshFingerprint, or ';
    const line = `${name} ${typeOf(key)} ${key.toString('base64')}`;
    return refuse(
      `is unknown${hasAuthority ? ', and host certificates are not supported' : ''}`,
      `${verify} If it is right, ${pin}add this line to ${file}: ${line}`,
    );
  }

  private marked(marker: string): KnownKey[] {
    return this.known.filter((entry) => entry.marker === marker);
  }
}
