import type { Duplex } from 'node:stream';

/**
 * A socket on a host, to which the launcher connects one container's helper before any guest exists.
 * The helper's bytes then bypass whatever would relay them, which costs more than a call does.
 */
export interface Link {
  /** The socket's path on the host. */
  readonly path: string;
  /** A part of the path that is unique to this link. */
  readonly name: string;
  /** The one connection that it takes. Once all of it is read, it closes when the other end does. */
  readonly socket: Promise<Duplex>;
  /** Stops listening. A connection that has already been made stays open. */
  close(): Promise<void>;
}

/** Gives undefined where no link can be had, and the bytes are then relayed. */
export type OpenLink = () => Promise<Link | undefined>;
