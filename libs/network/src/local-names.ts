// Gives each name that a sandbox looks up an address of its own on the sandbox's loopback, with a
// listener for each allowed port. The listener that a connection arrives at says where it is meant to go.
//
// Such a listener keeps programs from binding its port at every address. So it opens only when its name
// is looked up, and closes once nothing runs that could remember the address.
import { KeyedMutex } from '#async';
import { ADDRESS_PREFIX, type Inside, type Listener } from './inside.js';
import { NETWORK } from './limits.js';
import type { Destination } from './patterns.js';

export const PROXY_ADDRESS = `${ADDRESS_PREFIX}0.1`;

const HOSTS_IN_BLOCK = 254;

interface LocalName {
  readonly address: string;
  /** By port. */
  readonly listeners: Map<number, Listener>;
  sharingEnd?: NodeJS.Timeout;
}

export class LocalNames {
  /** The one that was looked up longest ago comes first. */
  private readonly names = new Map<string, LocalName>();
  private readonly mutex = new KeyedMutex<'listeners'>();
  private addressesGiven = 0;
  private listenerCount = 0;

  constructor(
    private readonly inside: Inside,
    private readonly onWaiting: (listener: Listener, to: Destination) => void,
  ) {}

  /** Resolves with the name's address once it listens there on all these ports. */
  open(host: string, ports: readonly number[]): Promise<string> {
    return this.mutex.withLock(['listeners'], async () => {
      const name: LocalName = this.names.get(host) ?? {
        address: this.nextAddress(),
        listeners: new Map(),
      };
      const missing = ports.filter((port) => !name.listeners.has(port));
      this.names.delete(host);
      try {
        await this.makeRoom(missing.length);
      } finally {
        if (this.names.size < NETWORK.names || name.listeners.size > 0) {
          this.names.set(host, name);
        }
      }

      for (const port of missing) {
        const onWaiting = (listener: Listener): void => this.onWaiting(listener, { host, port });
        name.listeners.set(port, await this.inside.listen(name.address, port, onWaiting));
        this.listenerCount++;
      }
      this.endSharingSoon(name);
      return name.address;
    });
  }

  /** Closes the listeners that `picks` selects, except where a connection still waits. */
  release(picks: (to: Destination, listener: Listener) => boolean): void {
    if (this.names.size > 0) {
      this.mutex
        .withLock(['listeners'], () =>
          Promise.all(
            [...this.names].map(([host, name]) =>
              this.close(name, (port, listener) => picks({ host, port }, listener)),
            ),
          ),
        )
        // It fails only when the sandbox has ended.
        .catch(() => undefined);
    }
  }

  /** The program that has the port may be restarted at any time, and must then get it again. */
  private endSharingSoon(name: LocalName): void {
    clearTimeout(name.sharingEnd);
    const shared = [...name.listeners.values()].filter(({ isShared }) => isShared);
    if (shared.length > 0) {
      const end = (): void => this.release((_to, listener) => shared.includes(listener));
      name.sharingEnd = setTimeout(end, NETWORK.sharedPortMs).unref();
    }
  }

  /** Addresses are not used again until all others have been, so a stale one leads nowhere. */
  private nextAddress(): string {
    const count = this.addressesGiven++ % HOSTS_IN_BLOCK ** 2;
    const [block, host] = [Math.floor(count / HOSTS_IN_BLOCK), count % HOSTS_IN_BLOCK];
    return `${ADDRESS_PREFIX}${block + 1}.${host + 1}`;
  }

  private async makeRoom(listeners: number): Promise<void> {
    const hasRoom = (): boolean =>
      this.names.size < NETWORK.names && this.listenerCount + listeners <= NETWORK.listeners;
    for (const [host, name] of this.names) {
      if (hasRoom()) {
        break;
      }
      await this.close(name, () => true);
      if (name.listeners.size === 0) {
        this.names.delete(host);
      }
    }
    if (!hasRoom()) {
      throw new Error('connections wait for too many other names');
    }
  }

  private async close(
    { listeners }: LocalName,
    picks: (port: number, listener: Listener) => boolean,
  ): Promise<void> {
    await Promise.all(
      [...listeners].map(async ([port, listener]) => {
        if (picks(port, listener) && (await listener.close())) {
          listeners.delete(port);
          this.listenerCount--;
        }
      }),
    );
  }
}
