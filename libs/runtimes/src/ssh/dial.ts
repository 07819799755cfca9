// From a byte stream to a connection that is logged in, or to an SshError that says which step failed.
import { addAbortSignal, type Duplex } from 'node:stream';
import ssh2, { type Client } from 'ssh2';
import { type Credential, loadCredentials } from './credentials.js';
import { HostTrust } from './host-trust.js';
import { fingerprintOf } from './known-hosts.js';
import { describeAddress, SshError, type Hop } from './target.js';

/**
 * The silence timeout applies only until the host has shown its key. After that an agent may be
 * asking its user, or a directory service may be slow.
 */
const LOGIN_TIMEOUT_MS = 30_000;

export const PING_MS = 1000;

export interface Dialled {
  readonly hop: Hop;
  readonly client: Client;
  readonly socket: Duplex;
  readonly fingerprint: string;
}

function unreachable(hop: Hop, reason: string): SshError {
  return new SshError(
    'reachability',
    `${describeAddress(hop)} cannot be reached: ${reason.replace(/\.$/, '')}.`,
    'Check the address, that sshd runs there, and that no firewall is in the way.',
  );
}

function notLoggedIn(hop: Hop, offered: readonly (Credential | SshError)[]): SshError {
  const tried = offered.flatMap((each) => (each instanceof SshError ? [] : [each.description]));
  const unusable = offered.find((each) => each instanceof SshError);
  const address = describeAddress(hop);
  if (tried.length > 0) {
    return new SshError(
      'login',
      `${address} refused the login with ${tried.join(' and ')}. ${unusable?.problem ?? ''}`.trim(),
      unusable?.fix ??
        `Add the public key to ~/.ssh/authorized_keys of ${hop.user} there, and see sshd's log.`,
    );
  }
  return (
    unusable ??
    new SshError(
      'login',
      `There is no key to log in to ${address} with.`,
      'Name one in CALLBOX_SSH_KEY, sshKey or IdentityFile, or run ssh-agent and set SSH_AUTH_SOCK.',
    )
  );
}

function attempt(
  hop: Hop,
  trust: HostTrust,
  credentials: readonly (Credential | SshError)[],
  socket: Duplex,
  onRefusal: (key: Buffer) => void,
): Promise<Dialled> {
  const client = new ssh2.Client();
  let silence: NodeJS.Timeout | undefined;
  let refusal: SshError | undefined;
  let fingerprint: string | undefined;

  // ssh2 lets in every host unless this returns false itself: not a promise of it, nor undefined.
  const hostVerifier = (key: Buffer): boolean => {
    clearTimeout(silence);
    refusal = trust.judge(key);
    if (refusal) {
      onRefusal(key);
    } else {
      fingerprint = fingerprintOf(key);
    }
    return refusal === undefined;
  };

  return new Promise((resolve, reject) => {
    const fail = (error: SshError): void => {
      clearTimeout(silence);
      reject(refusal ?? error);
      socket.destroy();
    };

    client.on('error', (error) => {
      // When the agent fails, ssh2 goes on to whatever is next.
      if (error.level !== 'agent') {
        const isRefused =
          error.level === 'client-authentication' || /authentication/i.test(error.message);
        fail(isRefused ? notLoggedIn(hop, credentials) : unreachable(hop, error.message));
      }
    });
    client.on('close', () => fail(unreachable(hop, 'it closed the connection')));
    client.on('ready', () => resolve({ hop, client, socket, fingerprint: fingerprint ?? '' }));

    // A ProxyCommand may have a login of its own to get through first.
    const seconds = Math.max(hop.timeoutSeconds, hop.proxyCommand ? LOGIN_TIMEOUT_MS / 1000 : 0);
    const giveUp = (): void => fail(unreachable(hop, `no answer in ${seconds} seconds`));
    silence = setTimeout(giveUp, seconds * 1000);
    client.on('connect', () => silence?.refresh());

    client.connect({
      sock: socket,
      username: hop.user,
      hostVerifier,
      algorithms: { serverHostKey: trust.algorithms },
      authHandler: credentials.flatMap((each) => (each instanceof SshError ? [] : [each.method])),
      readyTimeout: LOGIN_TIMEOUT_MS,
      // SshConnection detects silence itself. ssh2 would hang up when a ping is queued behind data.
      keepaliveInterval: PING_MS,
      keepaliveCountMax: Infinity,
      // Servers other than OpenSSH forward Unix sockets too.
      strictVendor: false,
    });
  });
}

/** The files are read anew each time, so that a mended one takes effect without a restart. */
export async function dial(
  hop: Hop,
  openStream: () => Duplex,
  signal: AbortSignal,
): Promise<Dialled> {
  const trust = await HostTrust.load(hop);
  const credentials = await loadCredentials(hop);
  let firstRefusal: unknown;

  for (;;) {
    signal.throwIfAborted();
    let hasOtherTypes = false;
    try {
      const socket = addAbortSignal(signal, openStream());
      return await attempt(hop, trust, credentials, socket, (key) => {
        hasOtherTypes = trust.ruleOut(key);
      });
    } catch (error) {
      if (error instanceof SshError && error.stage === 'login') {
        throw error;
      }
      firstRefusal ??= error;
      if (!hasOtherTypes) {
        throw firstRefusal;
      }
    }
  }
}
