import { randomBytes } from 'node:crypto';
import { badInput } from '#errors';
import type { ContainerSpec } from './runtime.js';

export const BYTES_PER_MB = 1024 * 1024;

export const CPU_PERIOD_US = 100_000;

/** The kernel takes no quota below a millisecond. */
const MIN_CPUS = 1000 / CPU_PERIOD_US;

const MAX_CPUS = 4096;

const MAX_COUNT = 2 ** 31;

/** To tmpfs and to Docker a zero means "no limit", so none may get that far. */
export function checkSpec({ id, limits }: ContainerSpec): void {
  if (!/^[a-z0-9]{1,64}$/.test(id)) {
    throw badInput('The id of a container is 1 to 64 lower-case letters and digits.');
  }

  for (const name of ['memoryMb', 'diskMb', 'inodes', 'tasks'] as const) {
    if (!Number.isInteger(limits[name]) || limits[name] < 1 || limits[name] > MAX_COUNT) {
      throw badInput(`The limit ${name} must be a whole number from 1 to ${MAX_COUNT}.`);
    }
  }

  if (!(limits.cpus >= MIN_CPUS && limits.cpus <= MAX_CPUS)) {
    throw badInput(`The limit cpus must be from ${MIN_CPUS} to ${MAX_CPUS}.`);
  }
}

/** The smallest container, used to test whether a host can start one. */
export function trialSpec(image: string): ContainerSpec {
  const limits = { memoryMb: 64, diskMb: 1, inodes: 16, tasks: 16, cpus: 1 };
  return { id: `trial${randomBytes(8).toString('hex')}`, image, limits };
}

export function cpuQuotaUs(cpus: number): number {
  return Math.round(cpus * CPU_PERIOD_US);
}
