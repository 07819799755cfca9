// Why a call failed, worked out from the sandbox's state just after it. The kernel's errno is never
// in question: each explainer only looks for a fact that accounts for that errno, and the first one
// to find such a fact gives the explanation.
import { type Answer, errnoMessage, type PreparedCall } from '#syscalls';
import type { Peeker } from '../helper/peeker.js';
import { explainArguments } from './arguments.js';
import { explainChildren } from './children.js';
import { explainDescriptors } from './descriptors.js';
import { explainFcntl } from './fcntl.js';
import { explainLocks } from './locks.js';
import { explainMemory } from './memory.js';
import { explainPaths } from './paths.js';
import { explainPidfds } from './pidfds.js';
import { explainPipes } from './pipes.js';
import { explainPosixIpc } from './posix-ipc.js';
import { explainProcesses } from './processes.js';
import { explainPrograms } from './programs.js';
import { explainResources } from './resources.js';
import { type Explainer, ExplanationContext } from './context.js';
import { explainSysvIpc } from './sysv-ipc.js';
import { explainTerminals } from './terminals.js';
import { explainSockets } from './sockets.js';

const EXPLAINERS: readonly Explainer[] = [
  explainPrograms,
  explainArguments,
  explainFcntl,
  explainLocks,
  explainPipes,
  explainSockets,
  explainChildren,
  explainSysvIpc,
  explainPosixIpc,
  explainMemory,
  explainTerminals,
  explainProcesses,
  explainPidfds,
  explainPaths,
  explainDescriptors,
  explainResources,
];

export async function explain(
  prepared: PreparedCall,
  answer: Answer,
  pid: number,
  peeker: Peeker,
): Promise<string> {
  const context = new ExplanationContext(prepared, answer, pid, peeker);
  for (const explainer of EXPLAINERS) {
    const text = await explainer(context);
    if (text !== undefined) {
      return text;
    }
  }
  return `The kernel answered ${context.errno} (${errnoMessage(context.errno)}). No cause was found in the sandbox's state, so check the arguments of ${context.call}.`;
}
