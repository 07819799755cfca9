// Sandboxes for one assignment. Each serves one build or one test, and holds nothing else.
import { CallboxError } from '#errors';
import {
  type CommandInput,
  NO_OBSERVATION,
  RANGES,
  type Sandbox,
  type SandboxOptions,
} from '#sandbox';
import { type CallDefinition, CALLS, formatMode } from '#syscalls';
import type { Assignment, GivenFile, Limits as WrittenLimits } from '../assignment/schema.js';
import { INSTRUCTOR, SHARED_FOLDER_MODE, STUDENT, type Tree } from './tree.js';

export const WORK = '/work';

export type Limits = { readonly [Name in keyof WrittenLimits]-?: number };

const TEST_LIMITS = {
  cpuMs: 5000,
  wallMs: 15_000,
  memoryMb: 256,
  processes: 128,
  outputBytes: 8 << 20,
};
const BUILD_LIMITS = {
  cpuMs: 60_000,
  wallMs: 120_000,
  memoryMb: 1024,
  processes: 256,
  outputBytes: 1 << 20,
};

/** Beyond a run's own time, for what comes before and after it. */
const SPARE_SECONDS = 300;

export interface SandboxSource {
  /** Waits for room, if it has to. */
  create(options: SandboxOptions, signal?: AbortSignal): Promise<Sandbox>;
  /** Nobody waits for it to be gone. */
  discard(sandbox: Sandbox): void;
}

function resolve(defaults: Omit<Limits, 'diskMb'>, ...written: WrittenLimits[]): Limits {
  const limits = Object.assign({}, defaults, ...written) as Limits;
  return { ...limits, diskMb: limits.diskMb ?? Math.floor(limits.memoryMb / 4) };
}

export class Workshop {
  /** False once a host has turned out to have a single user, who then owns the instructor's files too. */
  protectsFiles = true;

  constructor(
    readonly assignment: Assignment,
    private readonly source: SandboxSource,
  ) {}

  get protectedFiles(): GivenFile[] {
    return this.assignment.provide.filter(({ isProtected }) => isProtected);
  }

  get buildLimits(): Limits {
    return resolve(BUILD_LIMITS, this.assignment.buildLimits);
  }

  testLimits(own: WrittenLimits = {}): Limits {
    return resolve(TEST_LIMITS, this.assignment.limits, own);
  }

  /** What every command of the student's has. */
  commandFor(
    { cpuMs, wallMs, outputBytes }: Limits,
    ...variables: (Record<string, string> | undefined)[]
  ): CommandInput {
    const env = Object.entries(
      Object.assign({}, this.assignment.env, ...variables) as Record<string, string>,
    );
    return {
      uid: STUDENT,
      gid: STUDENT,
      env: env.map(([name, value]) => `${name}=${value}`),
      limits: { cpuMs, wallMs: Math.min(wallMs, RANGES.wallMs.most), outputBytes },
    };
  }

  /** The sandbox ends with `work`, or as soon as the signal aborts. */
  async use<T>(
    tree: Tree,
    limits: Limits,
    signal: AbortSignal | undefined,
    work: (sandbox: Sandbox) => Promise<T>,
  ): Promise<T> {
    const sandbox = await this.open(tree, limits, signal);
    const discard = (): void => this.source.discard(sandbox);
    signal?.addEventListener('abort', discard);
    try {
      signal?.throwIfAborted();
      await Promise.all([
        tree.write(sandbox, WORK),
        sandbox.uid === INSTRUCTOR && this.shareWork(sandbox),
      ]);
      return await work(sandbox);
    } finally {
      signal?.removeEventListener('abort', discard);
      discard();
    }
  }

  /** The limits are the program's, so its files get room on top of them. */
  private async open(
    tree: Tree,
    limits: Limits,
    signal: AbortSignal | undefined,
  ): Promise<Sandbox> {
    const { megabytes } = tree;
    const options = {
      image: this.assignment.image ?? null,
      ttlSeconds: Math.min(RANGES.ttlSeconds.most, Math.ceil(limits.wallMs / 1000) + SPARE_SECONDS),
      limits: {
        memoryMb: Math.min(RANGES.memoryMb.most, limits.memoryMb + megabytes),
        diskMb: Math.min(RANGES.diskMb.most, limits.diskMb + megabytes),
        processes: limits.processes,
      },
    };

    if (this.protectsFiles && tree.hasProtected) {
      try {
        return await this.source.create({ ...options, uid: INSTRUCTOR, gid: INSTRUCTOR }, signal);
      } catch (error) {
        if (!(error instanceof CallboxError && error.details.isIdRefused)) {
          throw error;
        }
        this.protectsFiles = false;
      }
    }
    return this.source.create(options, signal);
  }

  private async shareWork({ calls }: Sandbox): Promise<void> {
    const args = { path: WORK, mode: formatMode(SHARED_FOLDER_MODE) };
    const { errno, trace } = await calls.call(
      { definition: CALLS.get('chmod') as CallDefinition, args: args as object },
      NO_OBSERVATION,
    );
    if (errno !== null) {
      throw new CallboxError('UNAVAILABLE', `The sandbox could not be prepared: ${trace}.`);
    }
  }
}
