// What all the builds and tests of one assignment have in common.
import { type CommandInput, RANGES, type Sandbox, type SandboxOptions } from '#sandbox';
import type { GivenFile } from '../assignment/given-files.js';
import type { Limits as WrittenLimits } from '../assignment/limits.js';
import type { Assignment } from '../assignment/schema.js';
import { STUDENT } from './tree.js';

export type Limits = { readonly [Name in keyof WrittenLimits]-?: number };

const TEST_LIMITS = {
  cpuMs: 5000,
  wallMs: 15_000,
  memoryMb: 256,
  processes: 128,
  cpus: 1,
  outputBytes: 8 << 20,
};
const BUILD_LIMITS = {
  cpuMs: 60_000,
  wallMs: 120_000,
  memoryMb: 1024,
  processes: 256,
  cpus: 1,
  outputBytes: 1 << 20,
};

export interface SandboxSource {
  /** Waits for capacity, if there is none. */
  create(options: SandboxOptions, signal?: AbortSignal): Promise<Sandbox>;
  /** Destroys it in the background. */
  discard(sandbox: Sandbox): void;
}

function resolve(defaults: Omit<Limits, 'diskMb'>, ...written: WrittenLimits[]): Limits {
  const limits = Object.assign({}, defaults, ...written) as Limits;
  return { ...limits, diskMb: limits.diskMb ?? Math.floor(limits.memoryMb / 4) };
}

export class GradingContext {
  /** False once a host has turned out to have a single user, who then owns the instructor's files too. */
  protectsFiles = true;
  /** Commands that have been found in the image. */
  readonly knownTools = new Set<string>();

  constructor(
    readonly assignment: Assignment,
    readonly source: SandboxSource,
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

  /** The assignment's `limits` are for students' programs, and may be too tight for a checker. */
  checkerLimits(own: WrittenLimits): Limits {
    return resolve(TEST_LIMITS, own);
  }

  /** The user, variables and limits with which any student code is run. */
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
}
