// A tenant's image is a layer on one of the operator's. Each host unpacks a layer when a container
// first needs it, in a container whose upper folder is on disk: sandbox-images/launcher/layers.c.
// The copies belong to one launcher, or one connection to a daemon, so no other server uses them.
import { randomBytes } from 'node:crypto';
import { limitExceeded, messageOf } from '#errors';
import type { Container, ContainerSpec, Layer } from './runtime.js';
import { BYTES_PER_MB } from './spec.js';

export const DEFAULT_IMAGE_CACHE_MB = 20_480;

/** A copy that no container has used for this long is removed. */
const IDLE_MS = 3_600_000;

/** Of copies that no container uses. */
const MAX_IDLE = 256;

/** How the launcher says that a copy has been removed behind our back, as by a prune of volumes. */
const MISSING = 'Cannot find the layer';

/** Only the helper runs in such a container. What it writes to disk does not stay in its memory. */
const FILLER_LIMITS = { memoryMb: 256, diskMb: 1, inodes: 64, tasks: 16, cpus: 1 };

/** `enum root_access` of the launcher. */
export enum RootAccess {
  ReadOnly,
  Writable,
  FillsLayer,
}

export interface RootPlan {
  readonly access: RootAccess;
  /** The number of the host's copy of the layer, or 0 for none. */
  readonly layer: number;
}

export const PLAIN_ROOT: RootPlan = { access: RootAccess.ReadOnly, layer: 0 };

type Launch = (spec: ContainerSpec, root: RootPlan) => Promise<Container>;

interface Copy {
  readonly number: number;
  readonly tenant: string;
  readonly bytes: number;
  filled?: Promise<void>;
  users: number;
  expiry?: NodeJS.Timeout;
}

export class LayerCache {
  /** By the layer's id. The one that was used longest ago comes first. */
  private readonly copies = new Map<string, Copy>();
  private readonly removals = new Set<Promise<void>>();
  private lastNumber = 0;

  constructor(
    private readonly removeCopy: (number: number) => Promise<void> | void,
    private readonly limitMb = DEFAULT_IMAGE_CACHE_MB,
  ) {}

  /** Launches the container with the root that it asks for, after unpacking its layer if need be. */
  async start(spec: ContainerSpec, launch: Launch, mayRetry = true): Promise<Container> {
    const { layer, writableRoot } = spec;
    const access = writableRoot ? RootAccess.Writable : RootAccess.ReadOnly;
    if (!layer) {
      return launch(spec, { access, layer: 0 });
    }

    const copy = this.hold(layer);
    let isFilled = false;
    try {
      const fillerSpec = {
        id: `layer${randomBytes(8).toString('hex')}`,
        image: spec.image,
        limits: FILLER_LIMITS,
      };
      const root = { access: RootAccess.FillsLayer, layer: copy.number };
      await (copy.filled ??= launch(fillerSpec, root).then((filler) =>
        layer.fill(filler).finally(() => filler.destroy()),
      ));
      isFilled = true;

      const container = await launch(spec, { access, layer: copy.number });
      if (container.stream.closed) {
        this.release(layer.id, copy);
      } else {
        container.stream.once('close', () => this.release(layer.id, copy));
      }
      return container;
    } catch (error) {
      const isMissing = isFilled && messageOf(error).includes(MISSING);
      if ((!isFilled || isMissing) && this.copies.get(layer.id) === copy) {
        this.copies.delete(layer.id);
      }
      this.release(layer.id, copy);
      if (isMissing && mayRetry) {
        return this.start(spec, launch, false);
      }
      throw error;
    }
  }

  /** Removes every copy. Call it once the containers have gone. */
  async close(): Promise<void> {
    [...this.copies].forEach(([id, copy]) => this.evict(id, copy));
    await Promise.all(this.removals);
  }

  private hold(layer: Layer): Copy {
    const { id } = layer;
    const copy = this.copies.get(id) ?? this.makeRoomFor(layer);
    this.copies.delete(id);
    this.copies.set(id, copy);
    clearTimeout(copy.expiry);
    copy.users++;
    return copy;
  }

  private makeRoomFor({ tenant, bytes }: Layer): Copy {
    const all = [...this.copies];
    const idle = all.filter(([, { users }]) => users === 0);
    const sizeOf = (copies: typeof all): number =>
      copies.reduce((sum, [, copy]) => sum + copy.bytes, 0);

    const limit = this.limitMb * BYTES_PER_MB;
    // Content is stored once, so a tenant's images can be far larger unpacked than its quota.
    if (sizeOf(all.filter(([, copy]) => copy.tenant === tenant && copy.users > 0)) > limit / 2) {
      throw limitExceeded(
        `This tenant's images that are in use already take half of the host's ${this.limitMb} MiB for images. Destroy the sandboxes of one. The operator can raise CALLBOX_IMAGE_CACHE_MB.`,
      );
    }
    let excess = sizeOf(all) + bytes - limit;
    if (excess > sizeOf(idle)) {
      throw limitExceeded(
        `The host has no room to unpack the image: those in use may take ${this.limitMb} MiB there. Try again later. The operator can raise CALLBOX_IMAGE_CACHE_MB.`,
      );
    }
    for (const [index, [id, copy]] of idle.entries()) {
      if (excess > 0 || idle.length - index > MAX_IDLE) {
        excess -= copy.bytes;
        this.evict(id, copy);
      }
    }
    return { number: ++this.lastNumber, tenant, bytes, users: 0 };
  }

  private release(id: string, copy: Copy): void {
    if (--copy.users > 0) {
      return;
    }
    if (this.copies.get(id) === copy) {
      copy.expiry = setTimeout(() => this.evict(id, copy), IDLE_MS).unref();
    } else {
      this.evict(id, copy);
    }
  }

  private evict(id: string, copy: Copy): void {
    clearTimeout(copy.expiry);
    if (this.copies.get(id) === copy) {
      this.copies.delete(id);
    }
    // What cannot be removed now is found abandoned later.
    const removal = Promise.resolve(this.removeCopy(copy.number))
      .catch(() => undefined)
      .finally(() => this.removals.delete(removal));
    this.removals.add(removal);
  }
}
