// A link for a daemon on this machine.
import { once } from 'node:events';
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { createServer, type Server, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { Link } from '../link.js';

const SOCKET = 'socket';

export class LocalLink implements Link {
  readonly path: string;
  readonly name: string;
  readonly socket: Promise<Socket>;

  private readonly server: Server = createServer({ pauseOnConnect: true });

  private constructor(
    private readonly folder: string,
    daemonsTmpdir: string,
  ) {
    this.name = basename(folder);
    this.path = join(daemonsTmpdir, this.name, SOCKET);
    this.server.maxConnections = 1;
    this.socket = new Promise((resolve) =>
      this.server.once('connection', (socket) => resolve(socket.on('error', () => undefined))),
    );
  }

  /** Undefined where no such socket can be made. `daemonsTmpdir` is the daemon's name for ours. */
  static async open(daemonsTmpdir: string): Promise<Link | undefined> {
    let link: LocalLink | undefined;
    try {
      link = new LocalLink(await mkdtemp(join(tmpdir(), 'callbox-link-')), daemonsTmpdir);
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

  async close(): Promise<void> {
    this.server.close();
    await rm(this.folder, { recursive: true, force: true });
  }
}
