// The sandbox in which one submission's tests are run, one after another.
//
// Creating a sandbox costs far more than most tests do, so the sandbox is reset and reused when a test
// could not tell the difference: every file is removed, and no process, IPC object, socket or port in
// TIME_WAIT is left. Otherwise it is replaced. It is also replaced when the next test is more visible to
// students than the last one, since even the next pid could leak a few bits about a hidden test.
import { CallboxError } from '#errors';
import { RANGES, type Sandbox, type SandboxOptions } from '#sandbox';
import { secrecyOf, type Visibility } from '../results.js';
import { INSTRUCTOR, type Tree } from './tree.js';
import type { Limits, GradingContext } from './context.js';

/** Added to a run's time limit to give the sandbox's lifetime, for setting up and checking. */
const SPARE_SECONDS = 300;

interface Used {
  readonly sandbox: Sandbox;
  readonly secrecy: number;
  /** In milliseconds since 1970. */
  readonly expiresAt: number;
}

export class TestSandbox {
  private used: Used | undefined;

  /** The sandbox ends as soon as the signal aborts. */
  constructor(
    private readonly context: GradingContext,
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
      const reused = await this.reset(tree, options, secrecy);
      const sandbox = reused ?? (await this.open(options));
      const expiresAt = this.used?.expiresAt ?? Date.now() + 1000 * options.ttlSeconds;
      this.used = { sandbox, secrecy, expiresAt };
      this.signal?.throwIfAborted();
      if (!reused) {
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

  /** Gives the sandbox up, so that a submission never holds two. The next `use` makes a new one. */
  readonly clear = (): void => {
    if (this.used) {
      this.context.source.discard(this.used.sandbox);
    }
    this.used = undefined;
  };

  /** The limits are meant for the program, so the size of the files that it starts with is added. */
  private optionsFor(
    { megabytes }: Tree,
    limits: Limits,
  ): SandboxOptions & { ttlSeconds: number; limits: Record<string, number> } {
    return {
      image: this.context.assignment.image ?? null,
      ttlSeconds: Math.min(RANGES.ttlSeconds.most, Math.ceil(limits.wallMs / 1000) + SPARE_SECONDS),
      limits: {
        memoryMb: Math.min(RANGES.memoryMb.most, limits.memoryMb + megabytes),
        diskMb: Math.min(RANGES.diskMb.most, limits.diskMb + megabytes),
        processes: limits.processes,
        cpus: limits.cpus,
      },
    };
  }

  private async reset(
    tree: Tree,
    { limits, ttlSeconds }: ReturnType<TestSandbox['optionsFor']>,
    secrecy: number,
  ): Promise<Sandbox | undefined> {
    const { sandbox, secrecy: lastSecrecy = 0, expiresAt = 0 } = this.used ?? {};
    const isReusable =
      sandbox?.uid === INSTRUCTOR &&
      lastSecrecy <= secrecy &&
      Object.entries(limits).every(([name, value]) => sandbox.limits[name as 'diskMb'] === value) &&
      expiresAt - Date.now() > 1000 * (ttlSeconds - SPARE_SECONDS / 2);
    if (!isReusable) {
      return undefined;
    }
    sandbox.names.clear();
    return tree.writeWork(sandbox, true).then(
      () => sandbox,
      () => undefined,
    );
  }

  /** The sandbox runs as the instructor's user, so that student code cannot touch its first process. */
  private async open(options: SandboxOptions): Promise<Sandbox> {
    const { context, signal } = this;
    this.clear();
    if (context.protectsFiles) {
      try {
        return await context.source.create(
          { ...options, uid: INSTRUCTOR, gid: INSTRUCTOR },
          signal,
        );
      } catch (error) {
        if (!(error instanceof CallboxError && error.details.isIdRefused)) {
          throw error;
        }
        context.protectsFiles = false;
      }
    }
    return context.source.create(options, signal);
  }
}

/** Runs `work` in a sandbox of its own, which is destroyed afterwards, or as soon as the signal aborts. */
export async function inNewSandbox<T>(
  context: GradingContext,
  tree: Tree,
  limits: Limits,
  signal: AbortSignal | undefined,
  work: (sandbox: Sandbox) => Promise<T>,
): Promise<T> {
  const testSandbox = new TestSandbox(context, signal);
  try {
    return await testSandbox.use(tree, limits, 'visible', work);
  } finally {
    testSandbox.close();
  }
}
