// The process that makes a test's own calls. It has the student's ids, so that its files and IPC objects
// are the student's and a program may answer it with a signal. It cannot be traced or read.
import { type CallRequest, NO_OBSERVATION, readStats, type Sandbox } from '#sandbox';
import { type CallDefinition, CALLS } from '#syscalls';
import type { Problem } from '../results.js';
import { STUDENT } from './tree.js';

/** Before any program of the student's starts. Gives its pid. */
export async function createTestProcess(sandbox: Sandbox): Promise<number> {
  const pid = await sandbox.createProcess({ uid: STUDENT, gid: STUDENT, isShielded: true });
  // With a single id the first process is the student's too, and it shares memory with the new one.
  if (sandbox.uid === STUDENT) {
    const definition = CALLS.get('_exit') as CallDefinition;
    await sandbox.calls.call(
      { definition, args: { status: 0 } as CallRequest['args'] },
      NO_OBSERVATION,
    );
  }
  return pid;
}

/** A process that was sent SIGSTOP would pass for one whose call is blocked. */
export async function checkNotStopped({ peeker }: Sandbox, pid: number): Promise<Problem[]> {
  const stat = (await readStats(peeker)).find((each) => each.pid === pid);
  return stat?.kernelState === 'T'
    ? [{ message: "The test's own process was stopped by a signal." }]
    : [];
}
