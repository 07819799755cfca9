// Tells whether a daemon's images may have changed since some moment, with no request to it.
import type { Readable } from 'node:stream';
import type Docker from 'dockerode';
import { ask } from '../docker/engine.js';

export class ImageChanges {
  private count = 0;
  private events: Promise<Readable> | undefined;

  constructor(private readonly docker: Docker) {}

  /**
   * Returns a function that says whether the images are unchanged since now. It says false once the
   * connection to the daemon is lost.
   */
  async mark(): Promise<() => boolean> {
    const { count } = this;
    await (this.events ??= this.listen());
    return () => this.count === count;
  }

  close(): void {
    this.events?.then((events) => events.destroy()).catch(() => undefined);
  }

  private async listen(): Promise<Readable> {
    const giveUp = (): void => {
      this.count++;
      this.events = undefined;
    };
    try {
      const asked = this.docker.getEvents({ filters: { type: ['image'] } });
      return ((await ask('report changes of images', asked)) as Readable)
        .on('data', () => this.count++)
        .on('error', () => undefined)
        .on('close', giveUp);
    } catch (error) {
      giveUp();
      throw error;
    }
  }
}
