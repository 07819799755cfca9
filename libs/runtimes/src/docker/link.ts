// A socket of one container's own, for a daemon on this machine. Docker's attach stream passes through
// the daemon and a shim, which would be most of what a call costs.
//
// The socket is mounted into the container, and the launcher connects to it before any guest exists. Then
// nothing listens there any more. The launcher's first byte on the attach stream says whether it did.
import { once } from 'node:events';
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { createServer, type Server, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';

export const LINKED = 'L'.charCodeAt(0);

const SOCKET = 'socket';

export class Link {
  /** As the daemon names it. */
  readonly path: string;
  readonly socket: Promise<Socket>;

  private readonly server: Server = createServer({ pauseOnConnect: true });

  private constructor(
    private readonly folder: string,
    daemonsTmpdir: string,
  ) {
    this.path = join(daemonsTmpdir, basename(folder), SOCKET);
    this.server.maxConnections = 1;
    this.socket = new Promise((resolve) =>
      this.server.once('connection', (socket) => resolve(socket.on('error', () => undefined))),
    );
  }

  /** Undefined where no such socket can be made. `daemonsTmpdir` is the daemon's name for ours. */
  static async open(daemonsTmpdir: string): Promise<Link | undefined> {
    let link: Link | undefined;
    try {
      link = new Link(await mkdtemp(join(tmpdir(), 'callbox-link-')), daemonsTmpdir);
      const ownPath = join(link.folder, SOCKET);
      await once(link.server.listen(ownPath), 'listening');
      // The folder keeps others out. The container's root may be any user of the machine.
      await chmod(ownPath, 0o666);
      return link;
    } catch {
      await link?.close();
      return undefined;
    }
  }

  /** A connection that has been made goes on. */
  async close(): Promise<void> {
    this.server.close();
    await rm(this.folder, { recursive: true, force: true });
  }
}
