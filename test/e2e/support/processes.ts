// What tests of processes and signals do again and again.

/** A pid that no sandbox of a test ever reaches. */
export const NO_SUCH_PID = 4_000_000;

/** Forks, and gives the box for the child, with its `pid`. */
export async function forkChild(box) {
  const { ret: pid } = await box.fork();
  return { ...box.in(pid), pid };
}

/** What the RECORD handlers of a process have noted, oldest first. */
export async function deliveriesTo(box, pid, fields = 'signal') {
  const { processes } = await box.query(`processes { pid deliveries { ${fields} } }`);
  return processes.find((each) => each.pid === pid).deliveries;
}

/** Has a child make an exec call, and gives that result, its status and the sandbox's output. */
export async function runInChild(box, exec) {
  const child = await forkChild(box);
  const result = await exec(child);
  const { status } = await box.waitpid({ pid: child.pid, waitMs: 30_000 });
  const { stdout } = await box.query('stdout { text }');
  return { result, status, stdout: stdout.text };
}

/** Makes a call that must block, and has another process interrupt it with a handled SIGUSR1. */
export async function interrupt(box, start, flags = []) {
  const sender = await box.spawn();
  await box.sigaction({ signal: 'SIGUSR1', handler: 'RECORD', flags });
  const blocked = await start();
  if (blocked.state !== 'BLOCKED') {
    throw new Error(`It did not block: ${blocked.trace}`);
  }
  await sender.kill({ pid: blocked.pid, signal: 'SIGUSR1' });
  return box.await(blocked, {}, 'explanation');
}
