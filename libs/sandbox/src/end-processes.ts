// Bringing a sandbox to rest, before its files are saved for the last time.
import { setTimeout as sleep } from 'node:timers/promises';
import { readStats } from './inspect/proc.js';
import type { Sandbox } from './sandbox.js';

/** How long programs have to end by themselves. */
const GRACE_MS = 2000;
const KILL_MS = 5000;
const POLL_MS = 5;

/** Whether something in it may be writing files, or a request may be about to. */
export function isBusy(sandbox: Sandbox): boolean {
  const { activity, commands, transfers, dispatcher } = sandbox;
  return activity.isInUse || commands.hasProcesses || transfers > 0 || !dispatcher.history.isEmpty;
}

/** Asks its commands to end, and then kills every process, so that its files stay as they are. */
export async function endProcesses(sandbox: Sandbox): Promise<void> {
  const { commands, jobs, peeker } = sandbox;
  const waitFor = async (isDone: () => boolean | Promise<boolean>, ms: number): Promise<void> => {
    for (const deadline = performance.now() + ms; performance.now() < deadline;) {
      if (await isDone()) {
        return;
      }
      await sleep(POLL_MS);
    }
  };

  commands.askToEnd();
  await waitFor(() => !commands.hasProcesses && sandbox.transfers === 0, GRACE_MS);
  await commands.killAll();

  // An upload that waited for its turn begins when the one before it is killed.
  let hasWriters = true;
  void sandbox.inTurnToSave(() => Promise.resolve(void (hasWriters = false)));
  await waitFor(async () => {
    jobs.killEveryProcess();
    const isLeft = (await readStats(peeker)).some(({ kernelState }) => kernelState !== 'Z');
    return !isLeft && !hasWriters && sandbox.transfers === 0;
  }, KILL_MS);
}
