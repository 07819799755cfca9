// One sandbox's way out. The sandbox has no network device. Its programs connect to listeners on its
// own loopback, the helper relays the bytes, and the server makes the real connection:
//
//   program ─▶ the proxy (proxy.ts), or a name's own address (dns.ts, local-names.ts)
//           ─▶ helper ─▶ the lists (policy.ts) ─▶ a route or a public address (dialer.ts)
//
// Everything that arrives from the sandbox is hostile, so each connection is checked here, whichever
// listener it came through.
import { setTimeout as sleep } from 'node:timers/promises';
import { KeyedMutex } from '#async';
import { messageOf } from '#errors';
import { Reservation } from '#memory';
import { Attempts } from './attempts.js';
import { Connection, type ConnectionContext } from './connection.js';
import { Dialer, MACHINE, type Outside } from './dialer.js';
import { answerQuery, type NameSource } from './dns.js';
import type { Inside, Listener } from './inside.js';
import { NETWORK } from './limits.js';
import { LocalNames, PROXY_ADDRESS } from './local-names.js';
import { type Destination, hostNameOf, parsePatterns, type Pattern, portsFor } from './patterns.js';
import type { NetworkInput, Policy } from './policy.js';
import { proxyVariables } from './proxy.js';

const ROOM_POLL_MS = 20;

export class Gateway implements ConnectionContext, NameSource {
  readonly attempts = new Attempts();
  readonly dialer: Dialer;
  private allowed: readonly Pattern[] | undefined;
  private proxy: Listener | undefined;
  private readonly names: LocalNames;
  private readonly connections = new Set<Connection>();
  private readonly mutex = new KeyedMutex<'setting' | 'accepting'>();
  private readonly memory: Reservation;
  private bytesLeft: number;
  /** When the rate limit would be used up, if nothing more came. */
  private busyUntil = 0;
  private recheck: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    private readonly inside: Inside,
    readonly policy: Policy,
    outside: Outside = MACHINE,
  ) {
    this.memory = new Reservation(inside.memory);
    this.dialer = new Dialer(policy, outside);
    this.names = new LocalNames(inside, (listener, to) => void this.accept(listener, to));
    this.bytesLeft = policy.settings.networkMb * 2 ** 20;
  }

  /** What it has asked for. Null: no way out. */
  get setting(): NetworkInput | null {
    return this.allowed ? { allow: this.allowed.map(({ text }) => text) } : null;
  }

  /** For each command, as NAME=value. */
  get environment(): string[] {
    return this.allowed && this.proxy ? proxyVariables(PROXY_ADDRESS, this.proxy.port) : [];
  }

  /**
   * The caller may first refuse the request with `Policy.check`, but nothing rests on that: every
   * connection is checked against all the lists.
   */
  async set(wanted: NetworkInput | null): Promise<void> {
    const allowed = wanted ? parsePatterns(wanted.allow) : undefined;
    await this.mutex.withLock(['setting'], async () => {
      // Both stay open from then on, since running programs know the proxy's port.
      if (allowed && !this.proxy) {
        this.memory.grow(NETWORK.gatewayBytes - this.memory.bytes);
        await this.inside.serveDns((query) => this.answer(query));
        this.proxy = await this.inside.listen(PROXY_ADDRESS, 0, (each) => void this.accept(each));
      }
      this.allowed = allowed;
      this.cutRefused();
      this.names.release(({ host, port }) => this.whyRefused(host, port) !== undefined);
    });
  }

  /** Call it when no command has a process left, so that the next one finds every port free. */
  releasePorts(): void {
    this.names.release(() => true);
  }

  /** Call it when the sandbox has ended. Its connections end with their streams. */
  close(): void {
    this.isClosed = true;
  }

  /** With no port: whether any is allowed. */
  whyRefused(host: string, port?: number): string | undefined {
    const { allowed = [], policy } = this;
    const has = (ports: number[]): boolean => (port ? ports.includes(port) : ports.length > 0);
    const name = hostNameOf(host);
    if (name === undefined) {
      return 'only names can be allowed, and that is none';
    }
    if (!has(portsFor(allowed, name))) {
      return "it is not in the sandbox's network.allow";
    }
    if (!has(policy.portsFor(allowed, name))) {
      return 'the operator no longer allows it';
    }
    return this.bytesLeft > 0
      ? undefined
      : `the sandbox has sent and received its ${policy.settings.networkMb} MiB (CALLBOX_NETWORK_MB)`;
  }

  countBytes(count: number): void {
    const hadSome = this.bytesLeft > 0;
    this.bytesLeft -= count;
    if (hadSome && this.bytesLeft <= 0) {
      this.cutRefused();
    }
  }

  admits(name: string): boolean {
    const reason = this.whyRefused(name);
    if (reason) {
      this.attempts.refuseLookup(name, `was refused: ${reason}`);
    }
    return !reason;
  }

  async addressOf(name: string): Promise<string> {
    const host = hostNameOf(name) ?? '';
    const ports = this.policy.portsFor(this.allowed ?? [], host);
    try {
      return await this.names.open(host, ports);
    } catch (error) {
      const problem = `could not be given an address in the sandbox: ${messageOf(error)}`;
      this.attempts.fail(this.attempts.begin(host, null), problem.replace(/\.$/, ''));
      throw error;
    }
  }

  private cutRefused(): void {
    this.connections.forEach((connection) => connection.cutIfRefused());
  }

  /** Lets one second's worth through at once, and delays the rest. */
  private async throttle(): Promise<void> {
    const now = performance.now();
    this.busyUntil = Math.max(this.busyUntil, now) + 1000 / NETWORK.perSecond;
    if (this.busyUntil > now + 1000) {
      await sleep(this.busyUntil - now - 1000);
    }
  }

  private async answer(query: Buffer): Promise<Buffer> {
    await this.throttle();
    return answerQuery(query, this);
  }

  private accept(listener: Listener, to?: Destination): Promise<void> {
    return this.mutex.withLock(['accepting'], async () => {
      const memory = new Reservation(this.inside.memory);
      // Half of the sandbox's share stays free for its commands and calls.
      const most = Math.min(
        NETWORK.connections,
        memory.account.limit / 2 / NETWORK.connectionBytes,
      );
      const takeRoom = (): boolean =>
        this.connections.size < most && memory.tryGrow(NETWORK.connectionBytes);
      await this.throttle();
      while (!this.isClosed && !takeRoom()) {
        await sleep(ROOM_POLL_MS);
      }

      const guest = this.isClosed ? undefined : listener.accept();
      if (guest) {
        void this.keep(new Connection(guest, to, this)).finally(() => memory.release());
      } else {
        memory.release();
      }
    });
  }

  private async keep(connection: Connection): Promise<void> {
    this.connections.add(connection);
    this.recheck ??= setInterval(() => this.cutRefused(), NETWORK.recheckMs).unref();
    await connection.closed();
    this.connections.delete(connection);
    if (this.connections.size === 0) {
      clearInterval(this.recheck);
      this.recheck = undefined;
    }
  }
}
