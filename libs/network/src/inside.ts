// What the way out needs from a sandbox. libs/sandbox provides it through the helper.
import type { Duplex } from 'node:stream';
import type { MemoryAccount } from '#memory';

/** Every listener has an address in 127.77.0.0/16, which no ordinary program uses. */
export const ADDRESS_PREFIX = '127.77.';

/** Where a resolver asks when /etc/resolv.conf is missing or empty. */
export const DNS_ADDRESS = { host: '127.0.0.1', port: 53 } as const;

/** A connection's stream may still refer to this many of the latest bytes whose writes have finished. */
export const UNSENT_BYTES = 512 << 10;

export interface Listener {
  readonly port: number;
  /** A program in the sandbox listens on the same port, at every address. */
  readonly isShared: boolean;
  /**
   * Takes the connection that waits. The stream emits 'connect' first, and destroying it before its
   * end resets the connection. Undefined once the listener is closed.
   */
  accept(): Duplex | undefined;
  /** Resolves with false, and stays open, if a connection waits. */
  close(): Promise<boolean>;
}

export interface Inside {
  readonly memory: MemoryAccount;
  /** `answer` is called for one query at a time. It never rejects, and no bytes mean no reply. */
  serveDns(answer: (query: Buffer) => Promise<Buffer>): Promise<void>;
  /** Port 0 takes a free one. `onWaiting` is not called again until after `accept`. */
  listen(address: string, port: number, onWaiting: (listener: Listener) => void): Promise<Listener>;
}
