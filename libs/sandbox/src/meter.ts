// Adds up what each tenant's sandboxes have used, until somebody takes the figures to store them.
import { readCpuMs } from './inspect/usage.js';
import type { SandboxLimits } from './limits.js';
import type { Sandbox } from './sandbox.js';

/** Not rounded. */
export interface Consumption {
  starts: number;
  runningMs: number;
  /** The time, multiplied by limits.memoryMb. */
  memoryMbMs: number;
  /** The time, multiplied by limits.cpus. */
  cpuLimitMs: number;
  cpuMs: number;
}

interface Run {
  readonly tenant: string;
  readonly limits: SandboxLimits;
  /** A lease has none, since another process talks to its helper. */
  readonly sandbox: Sandbox | undefined;
  countedUntil: number;
  countedCpuMs: number;
  sampledCpuMs: number;
  /** Taken before the latest sample. */
  isUnchanged: () => boolean;
}

export class Meter {
  private readonly runs = new Set<Run>();
  private byTenant = new Map<string, Consumption>();

  /** Returns the function to call at its end. */
  begin(tenant: string, limits: SandboxLimits, sandbox?: Sandbox): () => void {
    const run: Run = {
      tenant,
      limits,
      sandbox,
      countedUntil: performance.now(),
      countedCpuMs: 0,
      sampledCpuMs: 0,
      isUnchanged: () => false,
    };
    this.runs.add(run);
    this.of(tenant).starts++;
    return () => this.runs.delete(run) && this.count(run);
  }

  /** Asks each sandbox that may have used some for its CPU time. Never rejects. */
  async sample(): Promise<void> {
    const sampleOne = async (run: Run): Promise<void> => {
      if (run.sandbox && !run.isUnchanged()) {
        run.isUnchanged = run.sandbox.watchForChange();
        run.sampledCpuMs = await readCpuMs(run.sandbox.peeker);
      }
    };
    await Promise.allSettled([...this.runs].map(sampleOne));
  }

  /** All that has been used since the last call, by tenant. */
  take(): ReadonlyMap<string, Consumption> {
    this.runs.forEach((run) => this.count(run));
    const { byTenant } = this;
    this.byTenant = new Map();
    return byTenant;
  }

  private of(tenant: string): Consumption {
    const known = this.byTenant.get(tenant);
    const used = known ?? { starts: 0, runningMs: 0, memoryMbMs: 0, cpuLimitMs: 0, cpuMs: 0 };
    this.byTenant.set(tenant, used);
    return used;
  }

  private count(run: Run): void {
    const used = this.of(run.tenant);
    const now = performance.now();
    const ms = now - run.countedUntil;
    // A sandbox may end before its first sample, so its finished commands count too.
    const cpuMs = Math.max(run.countedCpuMs, run.sampledCpuMs, run.sandbox?.commands.cpuMs ?? 0);

    used.runningMs += ms;
    used.memoryMbMs += ms * run.limits.memoryMb;
    used.cpuLimitMs += ms * run.limits.cpus;
    used.cpuMs += cpuMs - run.countedCpuMs;
    run.countedUntil = now;
    run.countedCpuMs = cpuMs;
  }
}
