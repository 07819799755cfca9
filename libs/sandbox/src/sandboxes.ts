// Every sandbox of one server, from creation to expiry.
import { randomBytes } from 'node:crypto';
import { CallboxError, limitExceeded, messageOf } from '#errors';
import type { Image, Log, Runtime } from '#runtimes';
import { type FileInput, prepareFiles } from './files/write-files.js';
import { checkIdentity } from './helper/setup.js';
import { checkRange, containerLimits, RANGES, resolveLimits, type WantedLimits } from './limits.js';
import { Sandbox, type SandboxSpec } from './sandbox.js';

const DEFAULT_ID = 1000;
const DEFAULT_TTL_SECONDS = 600;

export interface SandboxOptions {
  readonly image?: string | null;
  readonly uid?: number | null;
  readonly gid?: number | null;
  readonly files?: readonly FileInput[] | null;
  readonly limits?: WantedLimits | null;
  readonly ttlSeconds?: number | null;
}

export interface SandboxesOptions {
  readonly runtime: Runtime;
  readonly defaultImage: string;
  readonly maxSandboxes: number;
  readonly log: Log;
}

interface Kept {
  readonly sandbox: Sandbox;
  expiry?: NodeJS.Timeout;
}

function checkTtl(ttlSeconds: number): number {
  return checkRange('ttlSeconds', ttlSeconds, RANGES.ttlSeconds);
}

export class Sandboxes {
  /** A lost sandbox stays here until it expires, so that it answers SANDBOX_LOST. */
  private readonly kept = new Map<string, Kept>();
  private starting = 0;
  private isClosed = false;

  constructor(private readonly options: SandboxesOptions) {}

  async create(wanted: SandboxOptions): Promise<Sandbox> {
    const { runtime, defaultImage, log } = this.options;
    const spec: SandboxSpec = {
      id: randomBytes(12).toString('hex'),
      image: wanted.image ?? defaultImage,
      runtime: runtime.name,
      owner: { uid: wanted.uid ?? DEFAULT_ID, gid: wanted.gid ?? DEFAULT_ID },
      limits: resolveLimits(wanted.limits ?? {}),
    };
    checkIdentity({ ...spec.owner, groups: [] });
    const ttlSeconds = checkTtl(wanted.ttlSeconds ?? DEFAULT_TTL_SECONDS);
    const files = prepareFiles(wanted.files ?? []);
    this.checkRoom();

    this.starting++;
    try {
      const container = await runtime.start({ ...spec, limits: containerLimits(spec.limits) });
      const sandbox = await Sandbox.open(spec, container, files).catch(async (error: unknown) => {
        await container.destroy();
        throw error;
      });
      this.keep(sandbox, ttlSeconds);
      log.debug({ sandbox: spec.id, image: spec.image }, 'sandbox created');
      return sandbox;
    } finally {
      this.starting--;
    }
  }

  get(id: string): Sandbox {
    return this.find(id).sandbox.checkAlive();
  }

  listImages(): Promise<Image[]> {
    return this.options.runtime.listImages();
  }

  list(): Sandbox[] {
    return [...this.kept.values()]
      .map(({ sandbox }) => sandbox)
      .filter(({ connection }) => !connection.failure);
  }

  /** Sets its time to live, counted from now. */
  extend(id: string, ttlSeconds: number): Sandbox {
    const kept = this.find(id);
    this.schedule(kept, checkTtl(ttlSeconds));
    return kept.sandbox.checkAlive();
  }

  /** It is gone at once. The promise resolves when nothing is left of it, with whether it existed. */
  async destroy(id: string, how: string = 'was destroyed'): Promise<boolean> {
    const kept = this.kept.get(id);
    if (!kept) {
      return false;
    }
    this.kept.delete(id);
    clearTimeout(kept.expiry);
    await kept.sandbox.destroy(how);
    this.options.log.debug({ sandbox: id }, `sandbox ${how}`);
    return true;
  }

  /** Like `destroy`, where nobody waits for it. */
  discard(id: string, how?: string): void {
    this.destroy(id, how).catch((error: unknown) => this.warnOfLeftovers(id, error));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    const ids = [...this.kept.keys()];
    await Promise.allSettled(
      ids.map((id) => this.destroy(id, 'ended because the server is stopping')),
    );
    await this.options.runtime.close();
  }

  private checkRoom(): void {
    const { maxSandboxes } = this.options;
    if (this.isClosed) {
      throw new CallboxError('UNAVAILABLE', 'The server is stopping. Try again once it is back.');
    }
    if (
      this.kept.size + this.starting >= maxSandboxes &&
      this.list().length + this.starting >= maxSandboxes
    ) {
      throw limitExceeded(
        `The server has its limit of ${maxSandboxes} sandboxes. Destroy one, or raise maxSandboxes.`,
      );
    }
  }

  private keep(sandbox: Sandbox, ttlSeconds: number): void {
    const kept = { sandbox };
    this.kept.set(sandbox.id, kept);
    this.schedule(kept, ttlSeconds);

    sandbox.connection.onEnd(({ code, message }) => {
      if (code === 'SANDBOX_LOST') {
        this.options.log.warn({ sandbox: sandbox.id, reason: message }, 'sandbox lost');
        sandbox
          .destroy('was lost')
          .catch((error: unknown) => this.warnOfLeftovers(sandbox.id, error));
      }
    });
  }

  private schedule(kept: Kept, ttlSeconds: number): void {
    clearTimeout(kept.expiry);
    kept.sandbox.expiresAt = new Date(Date.now() + ttlSeconds * 1000).toISOString();
    kept.expiry = setTimeout(
      () => this.discard(kept.sandbox.id, 'expired'),
      ttlSeconds * 1000,
    ).unref();
  }

  private find(id: string): Kept {
    const kept = this.kept.get(id);
    if (!kept) {
      throw new CallboxError(
        'NOT_FOUND',
        `There is no sandbox ${JSON.stringify(id.slice(0, 100))}. It may have expired or been destroyed; createSandbox makes a new one.`,
      );
    }
    return kept;
  }

  private warnOfLeftovers(id: string, error: unknown): void {
    this.options.log.warn({ sandbox: id, reason: messageOf(error) }, 'sandbox not fully removed');
  }
}
