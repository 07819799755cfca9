// The calls that traces show, but that are not mutations. A controlled process could not survive
// some, the sandbox refuses others, and the rest serve only a program's runtime.
import type { Signature } from '../../core/definition.js';
import { FILE_CALLS } from './files.js';
import { MACHINE_CALLS } from './machine.js';
import { MEMORY_CALLS } from './memory.js';
import { SUPERVISION_CALLS } from './supervision.js';
import { THREAD_CALLS } from './threads.js';

export const DECODED_ONLY: ReadonlyMap<string, Signature> = new Map(
  [FILE_CALLS, MACHINE_CALLS, MEMORY_CALLS, SUPERVISION_CALLS, THREAD_CALLS]
    .flatMap((calls) => Object.entries(calls))
    .map(([name, params]) => [name, { name, params }]),
);
