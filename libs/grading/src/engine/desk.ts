// The sandbox in which one submission's tests are run, one after another.
//
// A new sandbox costs far more than most tests, so one is used again where that cannot be told from a
// new one: it is emptied of every file, and has no process, IPC object, socket or waiting port left.
// Otherwise it is replaced. It is also replaced before a test that students may see sooner than one
// that it has served, since even the next pid could carry a few bits from that one.
import { CallboxError } from '#errors';
import { RANGES, type Sandbox, type SandboxOptions } from '#sandbox';
import { secrecyOf, type Visibility } from '../results.js';
import { INSTRUCTOR, type Tree } from './tree.js';
import type { Limits, Workshop } from './workshop.js';

/** Beyond a run's own time, for what comes before and after it. */
const SPARE_SECONDS = 300;

interface Used {
  readonly sandbox: Sandbox;
  readonly secrecy: number;
  /** In milliseconds since 1970. */
  readonly expiresAt: number;
}

export class Desk {
  private used: Used | undefined;

  /** The sandbox ends as soon as the signal aborts. */
  constructor(
    private readonly workshop: Workshop,
    private readonly signal: AbortSignal | undefined,
  ) {
    signal?.addEventListener('abort', this.clear);
  }

  async use<T>(
    tree: Tree,
    limits: Limits,
    visibility: Visibility,
    work: (sandbox: Sandbox) => Promise<T>,
  ): Promise<T> {
    const secrecy = secrecyOf(visibility);
    const options = this.optionsFor(tree, limits);
    try {
      const renewed = await this.renew(tree, options, secrecy);
      const sandbox = renewed ?? (await this.open(options));
      const expiresAt = this.used?.expiresAt ?? Date.now() + 1000 * options.ttlSeconds;
      this.used = { sandbox, secrecy, expiresAt };
      this.signal?.throwIfAborted();
      if (!renewed) {
        await tree.writeWork(sandbox, false);
      }
      return await work(sandbox);
    } catch (error) {
      this.clear();
      throw error;
    }
  }

  close(): void {
    this.signal?.removeEventListener('abort', this.clear);
    this.clear();
  }

  private readonly clear = (): void => {
    if (this.used) {
      this.workshop.source.discard(this.used.sandbox);
    }
    this.used = undefined;
  };

  /** The limits are the program's, so its files get room on top of them. */
  private optionsFor(
    { megabytes }: Tree,
    limits: Limits,
  ): SandboxOptions & { ttlSeconds: number; limits: Record<string, number> } {
    return {
      image: this.workshop.assignment.image ?? null,
      ttlSeconds: Math.min(RANGES.ttlSeconds.most, Math.ceil(limits.wallMs / 1000) + SPARE_SECONDS),
      limits: {
        memoryMb: Math.min(RANGES.memoryMb.most, limits.memoryMb + megabytes),
        diskMb: Math.min(RANGES.diskMb.most, limits.diskMb + megabytes),
        processes: limits.processes,
      },
    };
  }

  private async renew(
    tree: Tree,
    { limits, ttlSeconds }: ReturnType<Desk['optionsFor']>,
    secrecy: number,
  ): Promise<Sandbox | undefined> {
    const { sandbox, secrecy: served = 0, expiresAt = 0 } = this.used ?? {};
    const isAlike =
      sandbox?.uid === INSTRUCTOR &&
      served <= secrecy &&
      Object.entries(limits).every(([name, value]) => sandbox.limits[name as 'diskMb'] === value) &&
      expiresAt - Date.now() > 1000 * (ttlSeconds - SPARE_SECONDS / 2);
    if (!isAlike) {
      return undefined;
    }
    sandbox.names.clear();
    return tree.writeWork(sandbox, true).then(
      () => sandbox,
      () => undefined,
    );
  }

  /** It is the instructor's, so that its first process is beyond the student's reach. */
  private async open(options: SandboxOptions): Promise<Sandbox> {
    const { workshop, signal } = this;
    this.clear();
    if (workshop.protectsFiles) {
      try {
        return await workshop.source.create(
          { ...options, uid: INSTRUCTOR, gid: INSTRUCTOR },
          signal,
        );
      } catch (error) {
        if (!(error instanceof CallboxError && error.details.isIdRefused)) {
          throw error;
        }
        workshop.protectsFiles = false;
      }
    }
    return workshop.source.create(options, signal);
  }
}
