// Links on another machine: sshd listens on each, and makes its connection a channel of ours.
import { randomBytes } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { Deferred } from '../deferred.js';
import type { Link } from '../link.js';
import { quote } from '../shell.js';
import type { SshConnection } from './connection.js';
import { runScript } from './remote-script.js';

/** sshd polls every channel for every packet, so each one slows all the others a little. */
const MAX_LINKS = 32;
/**
 * sshd leaves a socket's file behind. Removing files needs a login shell, so it is done in batches.
 */
const FILES_PER_REMOVAL = 64;

export class RemoteLinks {
  private count = 0;
  private isRefused = false;
  private spentNames: string[] = [];
  private removal: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly connection: SshConnection,
    private readonly folder: string,
  ) {}

  async open(): Promise<Link | undefined> {
    if (this.isRefused || this.count >= MAX_LINKS) {
      return undefined;
    }
    const name = randomBytes(8).toString('hex');
    const path = `${this.folder}/${name}`;
    const arrival = new Deferred<Duplex>();
    let isTaken = false;

    this.count++;
    const stopListening = await this.connection.listenOnce(path, (socket) => {
      isTaken = true;
      socket.on('end', () => socket.destroy()).on('close', () => this.count--);
      arrival.resolve(socket);
    });
    if (!stopListening) {
      this.isRefused = true;
      return undefined;
    }

    const close = (): Promise<void> => {
      stopListening();
      this.count -= isTaken ? 0 : 1;
      if (this.spentNames.push(name) >= FILES_PER_REMOVAL) {
        void this.removeSpent();
      }
      return Promise.resolve();
    };
    return { path, name, socket: arrival.promise, close };
  }

  /** Never rejects: what is left is removed by a later login. */
  async removeSpent(): Promise<void> {
    const names = this.spentNames.splice(0);
    if (names.length > 0) {
      const script = `cd ${quote(this.folder)} && rm -f ${names.join(' ')}`;
      this.removal = this.removal
        .then(() => runScript(this.connection, 'remove sockets', script))
        .catch(() => undefined);
    }
    await this.removal;
  }
}
