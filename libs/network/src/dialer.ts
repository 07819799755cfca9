// Makes the server's connection to an allowed name. The name is looked up once, its addresses are
// checked, and the socket is given those very addresses, so a second answer can change nothing.
import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import {
  type OnReadOpts,
  Socket,
  type SocketConstructorOpts,
  type TcpNetConnectOpts,
} from 'node:net';
import { KeyedMutex } from '#async';
import { isPublicAddress, ownAddresses } from './addresses.js';
import { NETWORK } from './limits.js';
import type { Destination } from './patterns.js';
import type { Policy } from './policy.js';

/** How long one address is tried before the next. Node's own 250 ms is too short for a far host. */
const ADDRESS_TRY_MS = 2000;
const MAX_ADDRESSES = 16;

/** The server's machine. Tests put their own in its place. */
export interface Outside {
  readonly resolve: (name: string) => Promise<LookupAddress[]>;
  readonly isReachable: (address: string) => boolean;
}

export const MACHINE: Outside = {
  resolve: (name) => lookup(name, { all: true }),
  isReachable: (address) => isPublicAddress(address, ownAddresses()),
};

export class NotPublicError extends Error {}

/**
 * Node runs only two lookups at once, for the whole process. With one at a time for each tenant, a
 * tenant whose names resolve slowly leaves the other free.
 */
const lookups = new KeyedMutex<string>();

export class Dialer {
  /** Oldest first. */
  private readonly known = new Map<string, { addresses: LookupAddress[]; expiresAt: number }>();

  constructor(
    private readonly policy: Policy,
    private readonly outside: Outside,
  ) {}

  /** The caller has checked that the destination is allowed. The socket emits 'connect' or 'error'. */
  dial({ host, port }: Destination, onread: OnReadOpts): Socket {
    const route = this.policy.settings.networkRoutes.find(
      ({ from }) => from.host === host && from.port === port,
    );
    const socket = new Socket({
      allowHalfOpen: true,
      onread,
    } as SocketConstructorOpts).setNoDelay();
    const options: TcpNetConnectOpts = {
      ...(route?.to ?? { host, port }),
      autoSelectFamily: true,
      autoSelectFamilyAttemptTimeout: ADDRESS_TRY_MS,
    };
    if (!route) {
      // Node skips this for a host that is an address. No pattern allows one of those.
      options.lookup = (name, _options, done) =>
        void this.addressesOf(name, () => !socket.destroyed).then(
          (addresses) => done(null, addresses),
          (error: Error) => done(error, []),
        );
    }
    return socket.connect(options);
  }

  private async addressesOf(name: string, isWanted: () => boolean): Promise<LookupAddress[]> {
    const all =
      this.recall(name) ??
      (await lookups.withLock([this.policy.tenant.name], async () =>
        isWanted() ? (this.recall(name) ?? this.resolve(name)) : [],
      ));
    const reachable = all.filter(({ address }) => this.outside.isReachable(address));
    if (reachable.length === 0) {
      throw new NotPublicError();
    }
    return reachable;
  }

  private recall(name: string): LookupAddress[] | undefined {
    const { addresses, expiresAt = 0 } = this.known.get(name) ?? {};
    return performance.now() < expiresAt ? addresses : undefined;
  }

  private async resolve(name: string): Promise<LookupAddress[]> {
    const addresses = (await this.outside.resolve(name)).slice(0, MAX_ADDRESSES);
    this.known.delete(name);
    this.known.set(name, { addresses, expiresAt: performance.now() + NETWORK.lookupKeptMs });
    [...this.known.keys()].slice(0, -NETWORK.names).forEach((old) => this.known.delete(old));
    return addresses;
  }
}
