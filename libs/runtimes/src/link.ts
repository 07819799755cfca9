import type { Duplex } from 'node:stream';

/**
 * A socket on a host, to which the launcher connects one container's helper before any guest exists.
 * The helper's bytes then bypass whatever would relay them, which costs more than a call does.
 */
export interface Link {
  /** As the host names it. */
  readonly path: string;
  /** A part of the path that is in no other. */
  readonly name: string;
  /** The one connection that it takes. Once all of it is read, it closes when the other end does. */
  readonly socket: Promise<Duplex>;
  /** Nothing listens there any more. A connection that has been made goes on. */
  close(): Promise<void>;
}

/** Gives undefined where no link can be had, and the bytes are then relayed. */
export type OpenLink = () => Promise<Link | undefined>;
