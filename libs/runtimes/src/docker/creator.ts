// Records which process created a container. Servers may share a daemon, so one removes another's
// container at once only if it can see that the creator has exited.
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';

export const MAKER_LABEL = 'callbox.maker';

/** Identifies this boot and PID namespace, within which a pid names one process. */
function scopeOfPids(): string {
  try {
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
    return `${boot}/${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return hostname();
  }
}

export function currentProcessId(): string {
  return `${process.pid}@${scopeOfPids()}`;
}

/** Whether the process has exited. False if that cannot be known from here. */
export function hasExited(mark: string | undefined): boolean {
  const [, pid, scope] = /^([1-9]\d*)@(.*)$/.exec(mark ?? '') ?? [];
  if (scope !== scopeOfPids()) {
    return false;
  }

  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
