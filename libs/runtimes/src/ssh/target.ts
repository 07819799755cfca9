import { isIP, isIPv6 } from 'node:net';
import { CallboxError } from '#errors';

export const DEFAULT_SSH_PORT = 22;

/** As it would be given to ssh: `host` may be an alias, and ssh's config file gives what is left out. */
export interface SshAddress {
  readonly user?: string | undefined;
  readonly host: string;
  readonly port?: number | undefined;
}

/** How to reach a machine, how to know it, and how to log in. The paths are the server's. */
export interface SshTarget extends SshAddress {
  /** In place of ~/.ssh/config and the system's file. With "none", no such file is read. */
  readonly configPath?: string | undefined;
  readonly keyPath?: string | undefined;
  readonly passphrase?: string | undefined;
  readonly agentSocket?: string | undefined;
  readonly knownHostsPath?: string | undefined;
  /** As "SHA256:...". The host must have this key, whatever known_hosts lists. */
  readonly fingerprint?: string | undefined;
  /** The host is considered dead after this much silence. */
  readonly timeoutSeconds: number;
  /** A folder of the remote machine's, for what we upload. */
  readonly dataDir?: string | undefined;
}

/** One machine on the way to a target, the target included, with all that ssh's config file says of it. */
export interface Hop {
  readonly user: string;
  readonly host: string;
  readonly port: number;
  readonly hostKeyAlias?: string | undefined;
  readonly knownHostsPaths: readonly string[];
  /** Where the operator is told to add an unknown key. It need not exist. */
  readonly newKeysPath: string;
  readonly revokedKeysPath?: string | undefined;
  readonly fingerprint?: string | undefined;
  /** A pin is only ever the last hop's. */
  readonly isJumpHost: boolean;
  readonly keyPaths: readonly string[];
  readonly passphrase?: string | undefined;
  readonly agentSocket?: string | undefined;
  /** Of the agent's keys, only those in `keyPaths` are offered. */
  readonly identitiesOnly: boolean;
  readonly timeoutSeconds: number;
  /** These three count only for the first hop, since each later one is reached through the one before. */
  readonly proxyCommand?: string | undefined;
  readonly localAddress?: string | undefined;
  readonly family?: number | undefined;
}

export type SshStage = 'ssh config' | 'jump host' | 'reachability' | 'host key' | 'login';

/** A connection that was not made. */
export class SshError extends CallboxError {
  constructor(
    readonly stage: SshStage,
    readonly problem: string,
    readonly fix: string,
    /** No key or login was refused, so trying again soon gets nobody banned. */
    readonly isTransient = stage === 'reachability' || stage === 'ssh config',
  ) {
    super('UNAVAILABLE', `${problem} ${fix}`);
  }
}

const ADDRESS =
  /^(?:ssh:\/\/)?(?:([^\s:/]+)@)?(?:\[([^\]\s]+)\]|([\p{L}\d_][\p{L}\d_.+-]*))(?::(\d{1,5}))?\/?$/u;

/** Reads `[user@]host[:port]`. An IPv6 address is in brackets. */
export function parseSshAddress(text: string): SshAddress | undefined {
  const [, user, literal, name, digits] = ADDRESS.exec(text) ?? [];
  const host = literal !== undefined && isIP(literal) ? literal : name;
  const port = digits === undefined ? undefined : Number(digits);
  const isPortValid = port === undefined || (port >= 1 && port <= 65_535);
  return host && isPortValid ? { user, host, port } : undefined;
}

export function describeAddress({ user, host, port }: Hop): string {
  return `${user}@${isIPv6(host) ? `[${host}]` : host}:${port}`;
}
