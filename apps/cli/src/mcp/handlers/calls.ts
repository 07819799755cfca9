import { z } from 'zod';
import {
  type BatchStep,
  type CallboxError,
  type CallResult,
  type Sandbox,
  SandboxEndedError,
} from '#client';
import { badInput, messageOf } from '#errors';
import { type Fields, inputsOf, MODE, outputsOf } from '#syscalls';
import { excerptOf, PART_CHARACTERS, section } from '../excerpt.js';
import { defineTool } from '../tool.js';
import { compactJson } from '../values.js';
import { callNamed } from './call-reference.js';

const MOST_CALLS = 200;
const MOST_AWAITED = 8;
const CHANGES_CHARACTERS = 4000;

/** A call that sleeps is usually meant to, so the answer comes sooner than by the API's default. */
const WAIT_MS = 1000;
const AWAIT_MS = 5000;

/** The SDK takes a mode as a number, but JSON has no octal, and 644 would silently be 0o1204. */
function withModes(value: unknown, fields: Fields): unknown {
  if (Array.isArray(value)) {
    return value.map((item) => withModes(item, fields));
  }
  if (typeof value !== 'object' || value === null) {
    return value;
  }
  const entries = Object.entries(value as Record<string, unknown>).map(([name, item]) => {
    const type = Object.hasOwn(fields, name) ? fields[name]?.type : undefined;
    if (type?.ref !== MODE.ref || item === null) {
      return [
        name,
        type?.definition?.kind === 'input' ? withModes(item, type.definition.fields) : item,
      ];
    }
    if (typeof item !== 'string' || !/^0?[0-7]{1,4}$/.test(item)) {
      throw badInput(`${name} is an octal string, such as "0644".`);
    }
    return [name, parseInt(item, 8)];
  });
  return Object.fromEntries(entries);
}

function stepOf(step: Record<string, Record<string, unknown>>): BatchStep {
  const [first, ...others] = Object.entries(step);
  if (!first || others.length > 0) {
    throw badInput('Each item of calls names one call, as {"close": {"fd": 3}} does.');
  }
  const [name, args] = first;
  const converted = withModes(args, inputsOf(callNamed(name))) as object;
  return { [name]: { waitMs: WAIT_MS, ...converted } } as BatchStep;
}

function linesOf(result: CallResult): string[] {
  const { id, pid, state, trace, errno, explanation, endedWith } = result;
  const own = Object.entries(result).filter(([name]) => name in outputsOf(callNamed(result.call)));
  const outputs = compactJson(Object.fromEntries(own));
  const details = [
    explanation,
    state === 'RETURNED' && !errno && outputs !== 'null' && outputs,
    state === 'BLOCKED' && `BLOCKED: collect it later with awaitCalls: ["${id}"].`,
    state === 'ENDED' && `The process ended: ${compactJson(endedWith)}`,
  ];
  return [`[pid ${pid}] ${trace}`, ...details.flatMap((line) => (line ? `  ${line}` : []))];
}

/** A wrong id must not cost the results of the calls that were just made. */
async function collect(sandbox: Sandbox, id: string, signal: AbortSignal): Promise<string[]> {
  try {
    return linesOf(await sandbox.awaitCall(id, { explanation: true, waitMs: AWAIT_MS, signal }));
  } catch (error) {
    if (error instanceof SandboxEndedError || (error as CallboxError).code !== 'NOT_FOUND') {
      throw error;
    }
    return [messageOf(error)];
  }
}

export const makeCalls = defineTool('make_calls', {
  description: `Makes Linux system calls in order, in a real process in the sandbox, with no program to write. Use it to find out what the kernel does. You get each call's result, why it failed, and which files changed. The process and its descriptors last from one use to the next. Look up a call's arguments with describe_call.
Every call also takes:
- as: a name for its return value, to use later as a descriptor or a pid. pipe and socketpair bind NAME.0 and NAME.1.
- process: who makes it, such as a child of fork. Default: the first process.
- waitMs: a call still asleep after this long (default ${WAIT_MS}) is BLOCKED, and the rest go on. Its process makes no other call until it returns.
Example: [{"pipe": {"as": "p"}}, {"fork": {"as": "child"}}, {"write": {"process": "child", "fd": "p.1", "data": "hi"}}, {"read": {"fd": "p.0", "count": 16}}, {"open": {"path": "a", "flags": ["O_WRONLY", "O_CREAT"], "mode": "0644"}}]`,
  input: {
    calls: z
      .array(z.record(z.string(), z.record(z.string(), z.unknown())))
      .max(MOST_CALLS)
      .default([])
      .describe('Each is {NAME: ARGUMENTS}. A failed call does not stop the rest.'),
    awaitCalls: z
      .array(z.string())
      .max(MOST_AWAITED)
      .default([])
      .describe('Blocked calls to collect afterwards, each by its id or its "as" name.'),
    createProcess: z
      .string()
      .optional()
      .describe(
        'Make these calls in a new process, which gets this name: as when the first has exited.',
      ),
  },
  run({ calls, awaitCalls, createProcess }, session, signal) {
    if (calls.length + awaitCalls.length === 0) {
      throw badInput('Give calls, such as [{"getpid": {}}], or awaitCalls.');
    }
    const steps = calls.map(stepOf);
    return session.use(async ({ sandbox }) => {
      const caller = createProcess
        ? await sandbox.createProcess({ as: createProcess, signal })
        : sandbox;
      const { results, changes } = await caller.batch(steps, {
        explanation: true,
        changes: true,
        signal,
      });
      const lines = results.flatMap(linesOf);
      for (const id of awaitCalls) {
        lines.push(...(await collect(sandbox, id, signal)));
      }

      const changed = changes.map(({ kind, path }) => `${kind} ${path}`).join('\n');
      return [
        excerptOf(lines.join('\n'), 2 * PART_CHARACTERS, 'Make fewer calls at once, or read less.'),
        ...section('files changed', excerptOf(changed, CHANGES_CHARACTERS)),
      ].join('\n');
    });
  },
});
