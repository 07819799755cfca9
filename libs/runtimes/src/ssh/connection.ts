/**
 * The one SSH connection to a host. sshd allows ten sessions on it, so sandboxes have none of their
 * own: they have forwarded sockets, which sshd does not count, or share the launcher's.
 * Behind jump hosts it runs inside a connection to the last of them, and the two end together.
 *
 * A link that is cut tells neither end. So we ping every second, and take a silence for death.
 */
import type { Duplex } from 'node:stream';
import type { ClientCallback, ClientChannel } from 'ssh2';
import { Deferred } from '../deferred.js';
import { unavailable } from '../errors.js';
import { ChannelStream, type Pacer } from './channel-stream.js';
import { dial, type Dialled, PING_MS } from './dial.js';
import { findRoute } from './route.js';
import { describeAddress, type Hop, SshError, type SshTarget } from './target.js';
import { openTransport } from './transport.js';

/** The host's timeout is longer than the server's, so the server always gives up first. */
const REMOTE_TIMEOUT_FACTOR = 3;

export interface HopObserver {
  onDial(hop: Hop): void;
  onLogin(hop: Hop, fingerprint: string): void;
}

function atJumpHost(hop: Hop, { problem, fix, isTransient }: SshError): SshError {
  const where = `At the jump host ${describeAddress(hop)}:`;
  return new SshError('jump host', `${where} ${problem}`, fix, isTransient);
}

export class SshConnection implements Pacer {
  readonly fingerprint: string;
  /** How long our programs on the host go without a heartbeat before they clean up. */
  readonly remoteTimeoutMs: number;
  /** Why it has ended, once it has. */
  failure: string | undefined;

  private readonly ending = new Deferred<string>();
  private readonly streams = new Set<ChannelStream>();
  private readonly listeners = new Map<string, (socket: Duplex) => void>();
  private readonly waitingForRoom: (() => void)[] = [];
  private readonly silenceWatch: NodeJS.Timeout;

  private constructor(
    private readonly dialled: Dialled,
    readonly target: SshTarget,
    private readonly jumpHost: SshConnection | undefined,
  ) {
    const { client, socket } = dialled;
    this.fingerprint = dialled.fingerprint;
    this.remoteTimeoutMs = target.timeoutSeconds * 1000 * REMOTE_TIMEOUT_FACTOR;
    this.silenceWatch = this.watchForSilence();

    client.removeAllListeners('error').on('error', (error) => {
      // What a ProxyCommand printed may name addresses, which clients are not to be told.
      const reason = dialled.hop.proxyCommand ? 'its ProxyCommand failed' : error.message;
      this.lose(jumpHost?.failure ? 'that to its jump host ended' : reason);
    });
    client.removeAllListeners('close').on('close', () => this.lose('it was closed'));
    client.on('end', () => this.lose('the host closed it'));
    client.on('unix connection', ({ socketPath }, accept, reject) => {
      const listener = this.listeners.get(socketPath);
      if (listener && this.listeners.delete(socketPath)) {
        listener(this.openStream((done) => done(undefined, accept() as ClientChannel)));
      } else {
        reject();
      }
    });
    socket.on('drain', () => this.waitingForRoom.splice(0).forEach((next) => next()));
  }

  /** Rejects with an SshError. `signal` ends the connection too, whenever it comes. */
  static async open(
    target: SshTarget,
    signal: AbortSignal,
    observer?: HopObserver,
  ): Promise<SshConnection> {
    let connection: SshConnection | undefined;
    for (const hop of await findRoute(target)) {
      const jumpHost = connection;
      const openStream = (): Duplex => jumpHost?.tunnelTo(hop) ?? openTransport(hop);
      try {
        observer?.onDial(hop);
        connection = new SshConnection(await dial(hop, openStream, signal), target, jumpHost);
        observer?.onLogin(hop, connection.fingerprint);
      } catch (error) {
        jumpHost?.close();
        throw error instanceof SshError && hop.isJumpHost ? atJumpHost(hop, error) : error;
      }
    }
    return connection as SshConnection;
  }

  /** Resolves, with why, when it has ended. */
  get ended(): Promise<string> {
    return this.ending.promise;
  }

  /** `adopt` is called in the same tick as the channel opens, so that it misses no event. */
  exec(command: string, adopt: (channel: ClientChannel) => Promise<void>): Duplex {
    return this.openStream((done) => this.dialled.client.exec(command, done), adopt);
  }

  /** A connection to a Unix socket of the host's. */
  forward(socketPath: string): Duplex {
    return this.openStream((done) =>
      this.dialled.client.openssh_forwardOutStreamLocal(socketPath, done),
    );
  }

  /**
   * Has sshd listen on a Unix socket for one connection. Returns a function that stops listening,
   * unless sshd refuses.
   */
  async listenOnce(
    socketPath: string,
    listener: (socket: Duplex) => void,
  ): Promise<(() => void) | undefined> {
    const { client } = this.dialled;
    const isRefused =
      !this.dialled.socket.writable ||
      (await new Promise<unknown>((resolve) =>
        client.openssh_forwardInStreamLocal(socketPath, resolve),
      ));
    if (isRefused) {
      return undefined;
    }

    this.listeners.set(socketPath, listener);
    return () => {
      this.listeners.delete(socketPath);
      if (this.dialled.socket.writable) {
        client.openssh_unforwardInStreamLocal(socketPath, () => undefined);
      }
    };
  }

  yieldTurn(next: () => void): void {
    if (this.dialled.socket.writableNeedDrain) {
      this.waitingForRoom.push(() => setImmediate(next));
    } else {
      setImmediate(next);
    }
  }

  close(): void {
    this.dialled.client.end();
    this.dialled.socket.uncork();
    this.lose('we closed it');
  }

  private tunnelTo({ host, port }: Hop): Duplex {
    const via = `the jump host ${describeAddress(this.dialled.hop)}`;
    return this.openStream((done) =>
      this.dialled.client.forwardOut('127.0.0.1', 0, host, port, (error, channel) =>
        done(error && new Error(`${via} did not forward to it (${error.message})`), channel),
      ),
    );
  }

  private openStream(
    request: (done: ClientCallback) => void,
    adopt?: (channel: ClientChannel) => Promise<void>,
  ): Duplex {
    const opening = new Promise<ClientChannel>((resolve, reject) => {
      const fail = (error: Error): void => reject(this.failure ? unavailable(this.failure) : error);
      if (this.failure) {
        throw unavailable(this.failure);
      }

      request((error, channel) => {
        if (error) {
          fail(error);
        } else {
          // An error comes only from a write after the channel's end, which the reader learns of
          // anyway.
          channel.on('error', () => undefined);
          (adopt?.(channel) ?? Promise.resolve()).then(() => resolve(channel), fail);
        }
      });
    });

    const stream = new ChannelStream(opening, this);
    this.streams.add(stream);
    return stream.on('error', () => undefined).on('close', () => this.streams.delete(stream));
  }

  /** Counts timer ticks, not time, so that a pause of this process is not blamed on the host. */
  private watchForSilence(): NodeJS.Timeout {
    const { timeoutSeconds } = this.target;
    let hasHeard = true;
    let silentMs = 0;
    this.dialled.socket.on('data', () => (hasHeard = true));

    return setInterval(() => {
      silentMs = hasHeard ? 0 : silentMs + PING_MS;
      hasHeard = false;
      if (silentMs >= timeoutSeconds * 1000) {
        this.lose(`no answer in ${timeoutSeconds} seconds`);
      }
    }, PING_MS);
  }

  private lose(reason: string): void {
    if (this.failure !== undefined) {
      return;
    }

    // Clients are told this, so it has neither the login nor the address.
    this.failure = `The connection to the host was lost: ${reason}.`;
    clearInterval(this.silenceWatch);
    this.dialled.socket.destroy();
    for (const stream of this.streams) {
      stream.destroy(unavailable(this.failure));
    }
    this.jumpHost?.close();
    this.ending.resolve(this.failure);
  }
}
