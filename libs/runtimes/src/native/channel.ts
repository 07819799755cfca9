import type { Duplex } from 'node:stream';
import { messageOf } from '#errors';
import { Deferred } from '../deferred.js';
import { type Gap, sentencesOf } from '../enforcement.js';
import { missingImage, unavailable, within } from '../errors.js';
import { HelperStream } from '../helper-stream.js';
import type { RootPlan } from '../layers.js';
import type { Link } from '../link.js';
import type { Container, ContainerSpec, Log } from '../runtime.js';
import { LaunchFailure, parseGaps, withoutCodes } from './codes.js';
import { DirectStream, openPipes } from './direct-stream.js';
import {
  CREDIT_STEP_BYTES,
  encodeCount,
  encodeLinkPath,
  encodeStart,
  type Frame,
  FrameType,
  MAX_PAYLOAD_BYTES,
  WINDOW_BYTES,
} from './frames.js';

const START_TIMEOUT_MS = 20_000;
const DESTROY_TIMEOUT_MS = 20_000;

/** When a helper dies, the launcher sends its remaining output without waiting for credit. */
const MAX_REMAINDER_BYTES = 1024 * 1024;

/** How a helper's bytes travel. Pipes are for a launcher on this machine. */
export type Route = 'relay' | 'pipes' | Link;

type SendFrame = (type: FrameType, payload?: Buffer) => void;

/** One container on a launcher's stream, with its flow control in both directions. */
export class Channel implements Container {
  readonly stream: HelperStream;
  gaps: readonly Gap[] = [];
  unenforced: readonly string[] = [];
  readonly environment: readonly string[] = [];

  private readonly started = new Deferred();
  private readonly ended = new Deferred();
  private state: 'live' | 'destroying' | 'ended' = 'live';
  private hasStarted = false;
  private sendCredit = WINDOW_BYTES;
  private unsent: { rest: Buffer; done: () => void } | undefined;
  private uncreditedBytes = 0;
  private direct: DirectStream | undefined;
  private awaitsPipes = false;

  constructor(
    private readonly spec: ContainerSpec,
    private readonly sendFrame: SendFrame,
    private readonly log: Log,
  ) {
    this.stream = new HelperStream(
      {
        send: (chunks, done) => {
          if (this.direct) {
            this.direct.send(chunks, done);
          } else {
            this.unsent = { rest: Buffer.concat(chunks), done };
            this.flush();
          }
        },
        endInput: () => (this.direct ? this.direct.endInput() : this.send(FrameType.EndInput)),
        resume: () => (this.direct ? this.direct.resume() : this.grantCredit()),
        abandon: () => this.requestDestroy(),
      },
      spec.id,
      log,
    );
  }

  async start(imageFolder: string, root: RootPlan, route: Route): Promise<void> {
    const request = encodeStart(this.spec.limits, imageFolder, root);
    const steps = [this.started.promise];
    if (typeof route === 'string') {
      this.awaitsPipes = route === 'pipes';
      this.send(this.awaitsPipes ? FrameType.StartDirect : FrameType.Start, request);
    } else {
      this.send(FrameType.StartLinked, Buffer.concat([encodeLinkPath(route.path), request]));
      const linked = route.socket.then((socket) => this.takeLink(socket));
      steps.push(Promise.race([linked, this.ended.promise]));
    }

    try {
      await within(START_TIMEOUT_MS, 'Starting the container', Promise.all(steps));
    } catch (error) {
      this.stream.destroy();
      throw error;
    }
  }

  async destroy(): Promise<void> {
    this.stream.destroy();
    try {
      await within(DESTROY_TIMEOUT_MS, 'Destroying the container', this.ended.promise);
    } catch (error) {
      this.log.warn({ container: this.spec.id, reason: messageOf(error) }, 'a container lingers');
    }
  }

  receive({ type, payload }: Frame): void {
    switch (type) {
      case FrameType.Data:
        this.uncreditedBytes += payload.length;
        if (this.uncreditedBytes > WINDOW_BYTES + MAX_REMAINDER_BYTES) {
          throw new Error('it sent more than its credit');
        }
        if (this.state === 'live') {
          this.stream.push(payload);
        }
        break;
      case FrameType.Credit:
        this.sendCredit += payload.readUInt32LE();
        this.flush();
        break;
      case FrameType.Diagnostics:
        this.stream.addDiagnostics(payload);
        break;
      case FrameType.Pipes:
        this.takePipes(payload);
        break;
      case FrameType.Started:
        this.gaps = parseGaps(payload.toString());
        this.unenforced = sentencesOf(this.gaps);
        this.hasStarted = true;
        this.started.resolve();
        break;
      case FrameType.NoImage:
        this.started.reject(missingImage(this.spec.image));
        this.end();
        break;
      case FrameType.Ended:
        this.end(payload.length > 0 ? payload.toString() : undefined);
        break;
      default:
        throw new Error(`it sent a frame of type ${type}`);
    }
  }

  /** Nothing of the container is left. */
  end(text?: string): void {
    const failure = text === undefined ? undefined : withoutCodes(text);
    if (!this.hasStarted) {
      const reason =
        this.state === 'live'
          ? `The container did not start. ${text ?? ''}`.trim()
          : 'The container was destroyed while it started.';
      this.started.reject(new LaunchFailure(reason));
    }
    this.state = 'ended';
    if (this.direct) {
      this.direct.drain(() => this.stream.finish(failure));
    } else {
      this.stream.finish(failure);
    }
    this.ended.resolve();
  }

  get hasEnded(): boolean {
    return this.state === 'ended';
  }

  /** After the end, the channel's number may belong to another container. */
  private send(type: FrameType, payload?: Buffer): void {
    if (this.state === 'live') {
      this.sendFrame(type, payload);
    }
  }

  private takeLink(socket: Duplex): void {
    if (this.state === 'live') {
      this.direct = new DirectStream(socket, socket, this.stream);
    } else {
      socket.destroy();
    }
  }

  private takePipes(offer: Buffer): void {
    // A Pipes frame names descriptors on the server's machine, so a remote launcher must not send
    // one.
    if (!this.awaitsPipes) {
      throw new Error('it offered pipes that were not asked for');
    }
    this.awaitsPipes = false;

    try {
      this.direct =
        this.state === 'live' ? new DirectStream(...openPipes(offer), this.stream) : undefined;
    } catch (error) {
      this.started.reject(
        unavailable(`The container's pipes cannot be opened: ${messageOf(error)}.`),
      );
    }
    this.sendFrame(FrameType.Pipes);
  }

  private requestDestroy(): void {
    this.direct?.close();
    if (this.state === 'live') {
      this.send(FrameType.Destroy);
      this.state = 'destroying';
    }

    // No credit will come for it now, and its writer should not wait for ever.
    const unsent = this.unsent;
    this.unsent = undefined;
    unsent?.done();
  }

  private flush(): void {
    const unsent = this.unsent;
    if (unsent === undefined) {
      return;
    }

    while (unsent.rest.length > 0 && this.sendCredit > 0) {
      const piece = unsent.rest.subarray(0, Math.min(this.sendCredit, MAX_PAYLOAD_BYTES));
      this.send(FrameType.Data, piece);
      this.sendCredit -= piece.length;
      unsent.rest = unsent.rest.subarray(piece.length);
    }

    if (unsent.rest.length === 0) {
      this.unsent = undefined;
      unsent.done();
    }
  }

  private grantCredit(): void {
    if (this.uncreditedBytes >= CREDIT_STEP_BYTES) {
      this.send(FrameType.Credit, encodeCount(this.uncreditedBytes));
      this.uncreditedBytes = 0;
    }
  }
}
