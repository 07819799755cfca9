// From an address to a connection that is logged in, or to an SshError that says which step failed.
import { Socket } from 'node:net';
import ssh2, { type Client } from 'ssh2';
import { type Credential, loadCredentials } from './credentials.js';
import { HostTrust } from './host-trust.js';
import { fingerprintOf } from './known-hosts.js';
import { describeAddress, SshError, type SshTarget } from './target.js';

/** Only until the host has shown its key is a silence taken for death. An agent may be asking its user, or a directory service be slow. */
const LOGIN_TIMEOUT_MS = 30_000;

export const PING_MS = 1000;

export interface Dialled {
  readonly client: Client;
  readonly socket: Socket;
  readonly fingerprint: string;
}

/**
 * ssh2 writes each packet in three pieces, which would be three segments, each waking sshd. This
 * comes after `connect`, which puts back the socket's own `write`.
 */
function gatherWrites(socket: Socket): void {
  const write = socket.write.bind(socket);
  socket.write = (chunk: Buffer): boolean => {
    if (socket.writableCorked === 0) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    return write(chunk);
  };
}

function unreachable(target: SshTarget, reason: string): SshError {
  return new SshError(
    'reachability',
    `${describeAddress(target)} cannot be reached: ${reason}.`,
    'Check the address, that sshd runs there, and that no firewall is in the way.',
  );
}

function notLoggedIn(target: SshTarget, offered: readonly (Credential | SshError)[]): SshError {
  const tried = offered.flatMap((each) => (each instanceof SshError ? [] : [each.description]));
  const unusable = offered.find((each) => each instanceof SshError);
  if (unusable) {
    return unusable;
  }

  const address = describeAddress(target);
  return tried.length === 0
    ? new SshError(
        'login',
        `There is no key to log in to ${address} with.`,
        'Name one in CALLBOX_SSH_KEY or sshKey, or run ssh-agent and set SSH_AUTH_SOCK.',
      )
    : new SshError(
        'login',
        `${address} refused the login with ${tried.join(' and ')}.`,
        `Add the public key to ~/.ssh/authorized_keys of ${target.user} there, and see sshd's log.`,
      );
}

function attempt(
  target: SshTarget,
  trust: HostTrust,
  credentials: readonly (Credential | SshError)[],
  signal: AbortSignal,
  onRefusal: (key: Buffer) => void,
): Promise<Dialled> {
  const client = new ssh2.Client();
  const socket = new Socket({ signal });
  let refusal: SshError | undefined;
  let fingerprint: string | undefined;

  // ssh2 lets in every host unless this returns false itself: not a promise of it, nor undefined.
  const hostVerifier = (key: Buffer): boolean => {
    socket.setTimeout(0);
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
      reject(refusal ?? error);
      socket.destroy();
    };

    client.on('error', (error) => {
      // When the agent fails, ssh2 goes on to whatever is next.
      if (error.level !== 'agent') {
        const isRefused =
          error.level === 'client-authentication' || /authentication/i.test(error.message);
        fail(isRefused ? notLoggedIn(target, credentials) : unreachable(target, error.message));
      }
    });
    client.on('close', () => fail(unreachable(target, 'it closed the connection')));
    client.on('ready', () => resolve({ client, socket, fingerprint: fingerprint ?? '' }));

    socket.setTimeout(target.timeoutSeconds * 1000, () => {
      fail(unreachable(target, `no answer in ${target.timeoutSeconds} seconds`));
    });
    socket.once('connect', () => socket.setNoDelay(true));
    socket.connect(target.port, target.host);
    gatherWrites(socket);

    client.connect({
      sock: socket,
      username: target.user,
      hostVerifier,
      algorithms: { serverHostKey: trust.algorithms },
      authHandler: credentials.flatMap((each) => (each instanceof SshError ? [] : [each.method])),
      readyTimeout: LOGIN_TIMEOUT_MS,
      // SshConnection judges the silence. ssh2 would hang up on a ping that is queued behind data.
      keepaliveInterval: PING_MS,
      keepaliveCountMax: Infinity,
      // Servers other than OpenSSH forward Unix sockets too.
      strictVendor: false,
    });
  });
}

/** The files are read anew each time, so that a mended one takes effect without a restart. */
export async function dial(target: SshTarget, signal: AbortSignal): Promise<Dialled> {
  const trust = await HostTrust.load(target);
  const credentials = await loadCredentials(target);
  let firstRefusal: unknown;

  for (;;) {
    signal.throwIfAborted();
    let hasOtherTypes = false;
    try {
      return await attempt(target, trust, credentials, signal, (key) => {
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
