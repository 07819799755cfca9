import { isIPv6 } from 'node:net';
import { CallboxError } from '#errors';

export const DEFAULT_SSH_PORT = 22;

export interface SshAddress {
  readonly user: string;
  readonly host: string;
  readonly port: number;
}

/** How to reach a machine, how to know it, and how to log in. The paths are the server's. */
export interface SshTarget extends SshAddress {
  readonly keyPath?: string | undefined;
  readonly passphrase?: string | undefined;
  readonly agentSocket?: string | undefined;
  readonly knownHostsPath?: string | undefined;
  /** As "SHA256:...". The host must have this key, whatever known_hosts lists. */
  readonly fingerprint?: string | undefined;
  /** The host is taken for dead after this much silence. */
  readonly timeoutSeconds: number;
  /** A folder of the remote machine's, for what we upload. */
  readonly dataDir?: string | undefined;
}

export const SSH_STAGES = ['reachability', 'host key', 'login'] as const;

export type SshStage = (typeof SSH_STAGES)[number];

/** A connection that was not made. */
export class SshError extends CallboxError {
  constructor(
    readonly stage: SshStage,
    readonly problem: string,
    readonly fix: string,
  ) {
    super('UNAVAILABLE', `${problem} ${fix}`);
  }
}

const ADDRESS = /^(?:ssh:\/\/)?([^\s:/]+)@(?:\[([^\]\s]+)\]|(\w[\w.-]*))(?::(\d{1,5}))?\/?$/;

/** Reads `user@host`, with an optional `:port`. An IPv6 address is in brackets. */
export function parseSshAddress(text: string): SshAddress | undefined {
  const [, user, literal, name, digits] = ADDRESS.exec(text) ?? [];
  const host = literal !== undefined && isIPv6(literal) ? literal : name;
  const port = Number(digits ?? DEFAULT_SSH_PORT);
  return user && host && port >= 1 && port <= 65_535 ? { user, host, port } : undefined;
}

export function describeAddress({ user, host, port }: SshAddress): string {
  return `${user}@${isIPv6(host) ? `[${host}]` : host}:${port}`;
}
