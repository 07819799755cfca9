/**
 * A hold tells other processes that this one is using an image's root. It is a listening socket
 * named after the root. The kernel closes it when the process dies, and unlike a pid it means the
 * same in every namespace that shares the folder.
 */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, open, readdir, rm } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';

/** A socket's address has room for 107 bytes, so the folder is named by its descriptor. */
function addressOf(folderFd: number, name: string): string {
  return `/proc/self/fd/${folderFd}/${name}`;
}

/** Only a plain refusal shows that the holder has gone. */
function isListening(address: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(address, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', ({ code }: NodeJS.ErrnoException) => {
      resolve(code !== 'ECONNREFUSED' && code !== 'ENOENT');
    });
  });
}

export type Release = () => Promise<void>;

export class Holds {
  /** One socket serves all of this process's users of a root. */
  private readonly taken = new Map<string, { users: number; listening: Promise<Release> }>();

  constructor(private readonly folder: string) {}

  async take(id: string): Promise<Release> {
    const hold = this.taken.get(id) ?? { users: 0, listening: this.listen(id) };
    this.taken.set(id, hold);
    hold.users++;

    const stop = await hold.listening.catch((error: unknown) => {
      this.taken.delete(id);
      throw error;
    });
    return async () => {
      if (--hold.users === 0) {
        this.taken.delete(id);
        await stop();
      }
    };
  }

  async isHeld(id: string): Promise<boolean> {
    const folder = await open(this.folder);
    try {
      const addresses = (await this.socketsOf(id)).map((name) => addressOf(folder.fd, name));
      return (await Promise.all(addresses.map(isListening))).includes(true);
    } finally {
      await folder.close();
    }
  }

  /** Removes what dead holders left, for a root that has gone. */
  async forget(id: string): Promise<void> {
    for (const name of await this.socketsOf(id)) {
      await rm(join(this.folder, name), { force: true });
    }
  }

  private async socketsOf(id: string): Promise<string[]> {
    return (await readdir(this.folder)).filter((name) => name.startsWith(`${id}.`));
  }

  private async listen(id: string): Promise<Release> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    const folder = await open(this.folder);
    const server = createServer((socket) => socket.destroy()).unref();

    // Closing the server removes its socket, by way of the folder's descriptor.
    const stop = async (): Promise<void> => {
      await new Promise((resolve) => server.close(resolve));
      await folder.close();
    };
    try {
      server.listen(addressOf(folder.fd, `${id}.${randomBytes(8).toString('hex')}`));
      await once(server, 'listening');
      return stop;
    } catch (error) {
      await stop();
      throw error;
    }
  }
}
