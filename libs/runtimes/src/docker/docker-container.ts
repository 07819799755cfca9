import type { Duplex, Readable } from 'node:stream';
import { json } from 'node:stream/consumers';
import type Docker from 'dockerode';
import { messageOf } from '#errors';
import { Deferred } from '../deferred.js';
import { type Gap, sentencesOf } from '../enforcement.js';
import { within } from '../errors.js';
import { HelperStream, writeAll } from '../helper-stream.js';
import type { Link } from '../link.js';
import type { Container, Log } from '../runtime.js';
import { Demultiplexer } from './demultiplexer.js';
import { ask, attach, removeContainer, watchRemoval } from './engine.js';

const REMOVAL_TIMEOUT_MS = 30_000;
const LINK_TIMEOUT_MS = 30_000;

/** A link is mounted into its container. The launcher's first byte says whether it has connected. */
const LINKED = 'L'.charCodeAt(0);

/** How long the attach stream and the container may outlive each other. */
const GRACE_MS = 2000;

export interface ContainerContext {
  readonly docker: Docker;
  readonly gaps: readonly Gap[];
  readonly log: Log;
}

/**
 * Resolves when the container or the daemon has gone, with the reason if it failed. Never rejects.
 */
async function readEnding(removal: Readable): Promise<string | undefined> {
  try {
    const { StatusCode: status } = (await json(removal)) as { StatusCode: number };
    return status === 0 ? undefined : `The helper exited with status ${status}.`;
  } catch (error) {
    return `The connection to Docker was lost: ${messageOf(error)}.`;
  }
}

/** Waits for `work`, but no longer than this. */
async function allow(timeoutMs: number, work: Promise<unknown>): Promise<void> {
  await within(timeoutMs, 'Waiting', work).catch(() => undefined);
}

/**
 * A running container. It uses two connections to Docker: one carries the helper's bytes, unless a
 * link does, and the other reports the container's end.
 */
export class DockerContainer implements Container {
  readonly stream: HelperStream;
  readonly gaps: readonly Gap[];
  readonly unenforced: readonly string[];
  /** Resolves once it has ended and been removed, whoever ended it. */
  readonly gone: Promise<void>;

  private readonly ending: Promise<string | undefined>;
  private readonly detached = new Deferred();
  private readonly routed = new Deferred();
  private carrier: Duplex;
  private drained: Promise<unknown> | undefined;

  private constructor(
    private readonly context: ContainerContext,
    private readonly dockerId: string,
    id: string,
    readonly environment: readonly string[],
    private readonly socket: Duplex,
    private readonly removal: Readable,
    link: Link | undefined,
  ) {
    this.carrier = socket;
    this.gaps = context.gaps;
    this.unenforced = sentencesOf(context.gaps);
    this.stream = new HelperStream(
      {
        send: (chunks, done) => writeAll(this.carrier, chunks, done),
        endInput: () => this.carrier.end(),
        resume: () => this.carrier.resume(),
        abandon: () => socket.destroy(),
      },
      id,
      context.log,
    );
    this.ending = readEnding(removal);
    this.relayOutput(link);
    this.gone = this.supervise();
  }

  /** Starts a container that has been created. On failure, removing it is the caller's task. */
  static async start(
    context: ContainerContext,
    created: Docker.Container,
    id: string,
    environment: readonly string[],
    link: Link | undefined,
  ): Promise<DockerContainer> {
    // Attach and watch before starting, or the reason would be lost if the helper died at once.
    const { docker } = context;
    const opened: Readable[] = [];
    const hold = <T extends Readable>(stream: T): T => {
      opened.push(stream.on('error', () => undefined));
      return stream;
    };

    try {
      const socket = hold(await attach(docker, created.id));
      const removal = hold(await watchRemoval(docker, created.id));
      await ask('start a container', created.start());
      const container = new DockerContainer(
        context,
        created.id,
        id,
        environment,
        socket,
        removal,
        link,
      );
      const { routed, detached } = container;
      await within(LINK_TIMEOUT_MS, 'Linking', Promise.race([routed.promise, detached.promise]));
      return container;
    } catch (error) {
      opened.forEach((stream) => stream.destroy());
      void link?.socket.then((linked) => linked.destroy());
      throw error;
    }
  }

  get showsStream(): boolean {
    return this.carrier !== this.socket;
  }

  destroy(): Promise<void> {
    this.stream.destroy();
    return this.gone;
  }

  private passOn(bytes: Buffer): void {
    if (bytes.length > 0 && !this.stream.push(bytes)) {
      this.carrier.pause();
    }
  }

  private adopt(linked: Duplex): void {
    this.carrier = linked.on('data', (bytes: Buffer) => this.passOn(bytes)).resume();
    this.drained = new Promise((resolve) => linked.on('close', resolve));
    // End the helper's input when the attach stream closes, as happens without a link.
    void this.detached.promise.then(() => linked.end());
    void this.gone.then(() => linked.destroy());
    this.routed.resolve();
  }

  private relayOutput(link: Link | undefined): void {
    let offered = link;
    if (!offered) {
      this.routed.resolve();
    }

    const demultiplexer = new Demultiplexer(
      (bytes) => {
        if (offered && bytes[0] === LINKED) {
          void offered.socket.then((linked) => this.adopt(linked));
        } else {
          this.routed.resolve();
          this.passOn(offered ? bytes.subarray(1) : bytes);
        }
        offered = undefined;
      },
      (bytes) => this.stream.addDiagnostics(bytes),
    );

    this.socket.on('data', (chunk: Buffer) => demultiplexer.write(chunk));
    this.socket.on('end', () => this.detached.resolve());
    this.socket.on('close', () => this.detached.resolve());
    if (this.socket.destroyed || this.socket.readableEnded) {
      this.detached.resolve();
    }
  }

  private async supervise(): Promise<void> {
    await Promise.race([this.ending, this.detached.promise]);
    if (!this.stream.destroyed) {
      // It is ending by itself: let its last output and its status arrive.
      await allow(GRACE_MS, Promise.all([this.ending, this.detached.promise, this.drained]));
    }

    this.socket.destroy();
    await this.remove();
    this.removal.destroy();
    this.stream.finish(await this.ending);
  }

  private async remove(): Promise<void> {
    const { docker, log } = this.context;
    try {
      await removeContainer(docker, this.dockerId);
      await within(REMOVAL_TIMEOUT_MS, 'Removing the container', this.ending);
    } catch (error) {
      log.warn({ container: this.dockerId, reason: messageOf(error) }, 'a container may linger');
    }
  }
}
