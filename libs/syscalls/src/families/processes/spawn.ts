// posix_spawn, as glibc does it: fork, prepare the child, and exec. The child is a controlled process
// until the exec, so each preparation is an ordinary call made in it.
import { type Answer, defineCall, type Kernel, succeeded } from '../../core/definition.js';
import { INT, maybe, STRING } from '../../core/types.js';
import { argumentList, environment, execve, programPath } from './exec.js';
import { getpid } from './identity.js';
import { exit, fork, waitpid } from './lifecycle.js';
import {
  attributes,
  attributeSteps,
  fileActions,
  fileSteps,
  isSuccess,
  type SpawnStep,
} from './spawn-steps.js';

/** What a shell, and glibc, give for a program that could not be started. */
const NOT_STARTED = 127;

async function discard(parent: Kernel, pid: bigint): Promise<void> {
  await parent.call(exit, { status: NOT_STARTED }, pid);
  await parent.call(waitpid, { pid: Number(pid) });
}

async function spawn(parent: Kernel, steps: readonly SpawnStep[]): Promise<Answer> {
  const forked = await parent.call(fork, {});
  const pid = forked.ret;
  if (pid === null || !isSuccess(forked)) {
    return { ...forked, fields: forked.errno === null ? {} : { failedStep: fork.name } };
  }

  const child: Kernel = { call: (definition, args) => parent.call(definition, args, pid) };
  for (const step of steps) {
    const answer = await step.run(child);
    if (answer.errno !== null) {
      await discard(parent, pid);
      return { ...answer, fields: { failedStep: step.name } };
    }
    // It runs the program, or a signal has ended it. The parent learns which by waiting.
    if (answer.state !== 'RETURNED') {
      break;
    }
  }

  // The parent may have been killed while the child was blocked.
  const checked = await parent.call(getpid, {});
  return isSuccess(checked) ? succeeded(0n, { child: Number(pid) }) : checked;
}

export const posixSpawn = defineCall({
  name: 'posix_spawn',
  summary: "Starts a program in a new child. `as` binds the child's pid.",
  params: [programPath, fileActions, attributes, argumentList, environment],
  result: 'SpawnResult',
  outputs: {
    child: maybe(INT, "The child's pid."),
    failedStep: maybe(STRING, 'After a failure: "fork", "execve", or the action or attribute.'),
  },
  binds: { field: 'child', count: 1 },
  mapsFiles: true,
  lower({ args, encoder }) {
    const { early, late } = attributeSteps(args.attributes ?? {}, encoder);
    const exec: SpawnStep = { name: execve.name, run: (child) => child.call(execve, args) };
    const steps = [...early, ...fileSteps(args.fileActions ?? [], encoder), ...late, exec];
    return (kernel) => spawn(kernel, steps);
  },
});
