// Spare sandboxes, started before anybody asks for them. Each is handed out once, unused, and is
// never returned to the pool.
//
// Spares are kept by shape: an image, an owner and limits. Each repeated request for a shape raises
// its target by one, up to the pool's size, and a shape that is not requested for a while is
// dropped. Spares are started one at a time, and a request may claim the one that is starting.
//
// Starting a sandbox slows concurrent requests. So unless a shape has no spare left, the pool waits
// until the server is idle, or long enough that few requests overlap a start.
//
// Spares belong to no tenant. They use only free slots, and are removed when the slots are needed.
import { messageOf } from '#errors';
import type { Log } from '#runtimes';
import type { Sandbox, SandboxSpec } from './sandbox.js';

const MAX_SHAPES = 8;
const DEMAND_MS = 300_000;
/** The server counts as idle after this long. It exceeds a client's gap between two calls. */
const IDLE_MS = 15;
/**
 * If the server is never idle, the pause before a start is this many times the last start's
 * duration.
 */
const PAUSE_FACTOR = 4;

export interface PoolOptions {
  /** The most spares of one shape. */
  readonly size: number;
  /** Starts a new one like this, with an id of its own. */
  readonly start: (like: SandboxSpec) => Promise<Sandbox>;
  /** How many slots no tenant holds. */
  readonly freeSlots: () => number;
  readonly log: Log;
}

interface Shape {
  readonly like: SandboxSpec;
  readonly ready: Sandbox[];
  readonly expiry: NodeJS.Timeout;
  wanted: number;
}

interface Start {
  readonly shape: Shape;
  readonly sandbox: Promise<Sandbox | undefined>;
  readonly beganAt: number;
}

function keyOf({ image, layer, writableRoot, owner, limits }: SandboxSpec): string {
  return JSON.stringify([image, layer?.id, writableRoot, owner, limits]);
}

export class Pool {
  /** The one that was asked for longest ago comes first. */
  private readonly shapes = new Map<string, Shape>();
  private readonly removals = new Set<Promise<void>>();
  private starting: Start | undefined;
  private nextTry: NodeJS.Timeout | undefined;
  private usedAt = -Infinity;
  private pauseBeganAt = -Infinity;
  private lastStartMs = 0;

  constructor(private readonly options: PoolOptions) {}

  /** How many are ready. */
  get size(): number {
    return [...this.shapes.values()].reduce((sum, { ready }) => sum + ready.length, 0);
  }

  /** The caller must hold a slot. If there is no spare, room has been made for a new container. */
  async take(spec: SandboxSpec): Promise<Sandbox | undefined> {
    const shape = this.shapes.get(keyOf(spec));
    for (let spare = shape?.ready.shift(); spare; spare = shape?.ready.shift()) {
      if (spare.isImageCurrent) {
        return spare;
      }
      this.remove(spare);
    }

    const { starting } = this;
    if (starting && starting.shape === shape) {
      this.starting = undefined;
      this.refill();
      const spare = await starting.sandbox;
      if (spare?.isImageCurrent) {
        return spare;
      }
      this.remove(spare);
    }
    await this.makeRoom();
    return undefined;
  }

  /** Removes the spares if their slots are needed. Call it before starting a container directly. */
  async makeRoom(): Promise<void> {
    if (this.slotsUsed > this.options.freeSlots()) {
      await this.empty();
    }
  }

  /**
   * Call only after a creation succeeded, so that no spare is attempted for an image that fails.
   */
  noteDemand(like: SandboxSpec): void {
    const key = keyOf(like);
    const known = this.shapes.get(key);
    const shape = known ?? {
      like,
      ready: [],
      wanted: -1,
      expiry: setTimeout(() => this.forget(key), DEMAND_MS).unref(),
    };
    shape.wanted = Math.min(shape.wanted + 1, this.options.size);
    shape.expiry.refresh();
    this.shapes.delete(key);
    this.shapes.set(key, shape);
    [...this.shapes.keys()].slice(0, -MAX_SHAPES).forEach((oldest) => this.forget(oldest));

    this.noteUse();
    if (!this.nextTry) {
      this.pauseBeganAt = this.usedAt;
    }
    setImmediate(() => this.refill());
  }

  /** Call whenever a request uses a sandbox. */
  noteUse(): void {
    this.usedAt = performance.now();
  }

  /** Resolves when nothing is left of any spare. More are started only on new demand. */
  async empty(): Promise<void> {
    [...this.shapes.keys()].forEach((key) => this.forget(key));
    await this.starting?.sandbox;
    await Promise.all(this.removals);
  }

  private get slotsUsed(): number {
    return this.size + this.removals.size + Number(this.starting !== undefined);
  }

  private forget(key: string): void {
    const shape = this.shapes.get(key);
    this.shapes.delete(key);
    clearTimeout(shape?.expiry);
    shape?.ready.splice(0).forEach((spare) => this.remove(spare));
  }

  private remove(spare: Sandbox | undefined): void {
    if (!spare) {
      return;
    }
    const removal = spare
      .destroy()
      .catch((error: unknown) => this.warn(error, 'sandbox not fully removed'))
      .finally(() => this.removals.delete(removal));
    this.removals.add(removal);
  }

  private get pauseLeftMs(): number {
    const pauseEnd = this.pauseBeganAt + PAUSE_FACTOR * this.lastStartMs;
    return Math.min(this.usedAt + IDLE_MS, pauseEnd) - performance.now();
  }

  private refill(): void {
    clearTimeout(this.nextTry);
    this.nextTry = undefined;
    const short = [...this.shapes.values()].filter(({ ready, wanted }) => ready.length < wanted);
    const shape = short.findLast(({ ready }) => ready.length === 0) ?? short.at(-1);
    // Half of the free slots, so that a server that is filling up seldom has to empty the pool.
    const hasRoom = 2 * (this.slotsUsed + 1) <= this.options.freeSlots();
    if (!shape || !hasRoom || this.starting) {
      return;
    }
    const { pauseLeftMs } = this;
    if (shape.ready.length > 0 && pauseLeftMs > 0) {
      this.nextTry = setTimeout(() => this.refill(), pauseLeftMs).unref();
      return;
    }

    const sandbox = this.options.start(shape.like).then(
      (spare) => this.receive(spare, start),
      (error: unknown) => {
        this.release(start);
        shape.wanted = 0;
        return this.warn(error, 'no spare sandbox could be started');
      },
    );
    const start: Start = { shape, sandbox, beganAt: performance.now() };
    this.starting = start;
  }

  /** False if a caller has claimed it. */
  private release(start: Start): boolean {
    const isOurs = this.starting === start;
    if (isOurs) {
      this.starting = undefined;
    }
    return isOurs;
  }

  private receive(spare: Sandbox, start: Start): Sandbox {
    const { shape, beganAt } = start;
    this.pauseBeganAt = performance.now();
    this.lastStartMs = this.pauseBeganAt - beganAt;
    if (!this.release(start)) {
      return spare;
    }
    if (this.shapes.get(keyOf(shape.like)) !== shape) {
      this.remove(spare);
      return spare;
    }

    shape.ready.push(spare);
    spare.connection.onEnd(() => {
      const index = shape.ready.indexOf(spare);
      this.remove(index < 0 ? undefined : shape.ready.splice(index, 1)[0]);
    });
    this.refill();
    return spare;
  }

  private warn(error: unknown, message: string): undefined {
    this.options.log.warn({ reason: messageOf(error) }, message);
    return undefined;
  }
}
