import { messageOf } from '#errors';
import { Deferred } from '../deferred.js';
import { unavailable, within } from '../errors.js';
import { LayerCache, type RootPlan } from '../layers.js';
import type { Container, ContainerSpec, Log } from '../runtime.js';
import { Channel, type Route } from './channel.js';
import { LaunchFailure, withoutCodes } from './codes.js';
import {
  encodeCount,
  encodeFrame,
  type Frame,
  FrameReader,
  FrameType,
  MAX_CHANNELS,
  PROTOCOL_VERSION,
} from './frames.js';
import {
  keepAlive,
  type LauncherProcess,
  type SpawnLauncher,
  waitOrKill,
} from './launcher-process.js';
import { SCOPE_TIMEOUT_MS } from './systemd-scope.js';

const HELLO_TIMEOUT_MS = SCOPE_TIMEOUT_MS + 15_000;

/** One launcher process, and the containers that it runs. */
export class Launcher {
  /** False from the moment that it can start no more containers. */
  isUsable = true;
  /** Resolves once the process has gone and its leftovers are removed. */
  readonly gone: Promise<void>;
  readonly layers: LayerCache;

  private readonly process: LauncherProcess;
  private readonly greeted = new Deferred();
  private readonly reader = new FrameReader();
  private readonly channels: (Channel | undefined)[] = [];
  private hasGreeted = false;
  private fault: string | undefined;

  constructor(
    private readonly spawn: SpawnLauncher,
    /** The helper's path, the folder for layers, and then the paths to add to the image `host`. */
    serveArgs: readonly string[],
    private readonly log: Log,
    imageCacheMb?: number,
  ) {
    this.layers = new LayerCache((number) => this.removeLayer(number), imageCacheMb);
    this.process = spawn(['serve', ...serveArgs]);
    keepAlive(this.process);
    this.process.output.on('data', (chunk: Buffer) => this.receive(chunk));
    this.gone = this.process.exited.then((failure) => this.cleanUp(this.fault ?? failure));

    within(HELLO_TIMEOUT_MS, 'Its greeting', this.greeted.promise).catch((error: unknown) => {
      this.abort(messageOf(error));
    });
  }

  async start(
    spec: ContainerSpec,
    imageFolder: string,
    root: RootPlan,
    route: Route,
  ): Promise<Container> {
    await this.greeted.promise;
    if (!this.isUsable) {
      throw unavailable('The launcher has stopped.');
    }

    const number = this.findFreeChannel();
    const channel = new Channel(
      spec,
      (type, payload) => this.process.input.write(encodeFrame(type, number, payload)),
      this.log,
    );
    this.channels[number] = channel;
    await channel.start(imageFolder, root, route);
    return channel;
  }

  /** At the end of its input the launcher destroys every container, as when the server dies. */
  async close(): Promise<void> {
    this.isUsable = false;
    for (const channel of this.channels) {
      channel?.stream.destroy();
    }
    this.process.input.end();

    await waitOrKill(this.process);
    await this.gone;
  }

  /** A launcher that stops removes them all. */
  private removeLayer(number: number): void {
    if (this.isUsable) {
      this.process.input.write(encodeFrame(FrameType.RemoveLayer, 0, encodeCount(number)));
    }
  }

  private findFreeChannel(): number {
    const free = this.channels.indexOf(undefined);
    const number = free === -1 ? this.channels.length : free;
    if (number >= MAX_CHANNELS) {
      throw unavailable(`This host already runs ${MAX_CHANNELS} containers.`);
    }
    return number;
  }

  private receive(chunk: Buffer): void {
    try {
      for (const frame of this.reader.read(chunk)) {
        this.dispatch(frame);
      }
    } catch (error) {
      this.abort(`The stream from it broke: ${messageOf(error)}.`);
    }
  }

  private dispatch(frame: Frame): void {
    if (frame.type === FrameType.Hello) {
      if (frame.payload.readUInt32LE() !== PROTOCOL_VERSION) {
        throw new Error('it is of another version, so run "npm run build"');
      }
      this.hasGreeted = true;
      this.greeted.resolve();
      return;
    }

    const channel = this.channels[frame.channel];
    channel?.receive(frame);
    if (channel?.hasEnded) {
      this.channels[frame.channel] = undefined;
    }
  }

  private abort(fault: string): void {
    this.isUsable = false;
    this.fault ??= fault;
    this.process.output.destroy();
    this.process.kill();
  }

  private async cleanUp(failure: string | undefined): Promise<void> {
    this.isUsable = false;
    const reason = `The launcher stopped. ${failure ?? ''}`.trim();
    this.greeted.reject(new LaunchFailure(reason));

    // Its containers died with it, but their cgroups are still there.
    if (failure !== undefined && this.hasGreeted) {
      this.log.warn(
        { reason: withoutCodes(failure) },
        'the launcher died, and its containers with it',
      );
      const sweeper = this.spawn(['sweep']);
      sweeper.output.resume();
      await waitOrKill(sweeper);
    }

    for (const channel of this.channels.splice(0)) {
      channel?.end(reason);
    }
  }
}
