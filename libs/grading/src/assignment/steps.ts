// The programs that a test runs, and its steps.
import { z } from 'zod';
import { type CallRequest, checkFault } from '#sandbox';
import { ERRNO_NAMES } from '#syscalls';
import { callMapping, parseCall, parseResult, type ResultExpectation } from './call-schema.js';
import {
  callName,
  type Expectation,
  expectation,
  needsProgram,
  pattern,
  signalName,
} from './expectations.js';
import {
  checked,
  content,
  flag,
  line,
  listOf,
  mapping,
  number,
  oneOf,
  suggestion,
  text,
  utf8,
} from './values.js';

export const MAIN = 'main';

const MAX_FAULTS = 31;
const INTS = { least: 0, most: 2 ** 31 - 1 };

export const FAULT_TARGET = {
  call: callName,
  fd: number(INTS).optional(),
  path: line.optional(),
  errno: oneOf(ERRNO_NAMES).optional(),
};

const fault = mapping({
  ...FAULT_TARGET,
  nth: number({ ...INTS, least: 1 }).optional(),
  maxBytes: number(INTS).optional(),
}).transform(
  checked((given) => {
    checkFault(given);
    return given;
  }),
);

export type Fault = z.output<typeof fault>;

export const environment = z.record(z.string().regex(/^[^=\0]+$/), text.regex(/^[^\0]*$/));

/** How a program is started, beside its shell line. */
export const LAUNCH = {
  stdin: content.optional().describe('Text, or { file: } or { base64: }.'),
  tty: flag.optional().describe('Run it on a terminal.'),
  env: environment.optional(),
  faults: listOf(fault, MAX_FAULTS)
    .optional()
    .describe('Calls that are made to fail, or to transfer less.'),
};

export interface Program extends z.output<z.ZodObject<typeof LAUNCH>> {
  readonly name: string;
  readonly line: string;
  /** It is the test's own `run`, and not a step's. */
  readonly isMain?: boolean;
  /** Known from its start, since that decides how it is traced. */
  expect: Expectation;
}

const condition = mapping(
  {
    output: utf8
      .optional()
      .describe('The program writes this, after what the last wait for it found.'),
    matches: pattern.optional().describe('The same, as a regular expression.'),
    file: line.optional().describe('This path exists.'),
    port: number({ least: 1, most: 65_535 })
      .optional()
      .describe('Something listens on this TCP port, or has bound it for UDP.'),
    socket: line.optional().describe('Something listens on this Unix socket.'),
    idle: flag.optional().describe('Every process is asleep.'),
  },
  'output',
).refine(
  (given) => Object.keys(given).length === 1,
  'It needs exactly one of output, matches, file, port, socket and idle.',
);

export type Condition = z.output<typeof condition>;

export type Step =
  | { readonly kind: 'start'; readonly program: Program; readonly keepsInput: boolean }
  | { readonly kind: 'finish' | 'closeInput'; readonly program: Program }
  | { readonly kind: 'type'; readonly program: Program; readonly bytes: Buffer }
  | { readonly kind: 'signal'; readonly program: Program; readonly signal: string }
  | {
      readonly kind: 'waitFor';
      readonly program: Program | undefined;
      readonly condition: Condition;
    }
  | {
      readonly kind: 'call';
      readonly request: CallRequest;
      readonly result: ResultExpectation;
      readonly retries: boolean;
    }
  | { readonly kind: 'awaitCall'; readonly name: string; readonly result: ResultExpectation }
  | { readonly kind: 'expect'; readonly expect: Expectation };

export const writtenStep = mapping({
  run: line.optional().describe('Runs a shell line to its end.'),
  start: line.optional().describe('Starts a shell line in the background.'),
  finish: line
    .optional()
    .describe('Closes the input of the program with this name, and waits for its end.'),
  waitFor: condition.optional(),
  type: content.optional().describe("Writes to a program's input or terminal."),
  closeInput: line.optional().describe('Closes the input of the program with this name.'),
  signal: signalName.optional(),
  call: callMapping
    .optional()
    .describe('Makes a call of the catalog, with the arguments of its mutation.'),
  awaitCall: line.optional().describe('Collects the blocked call that has this "as".'),
  as: line.optional().describe('A name for the program that is started.'),
  program: line.optional().describe('Which program is meant. Left out: the last one started.'),
  result: z
    .record(z.string(), z.unknown())
    .optional()
    .describe("Fields that the call's result must have. Left out: it succeeds."),
  retry: flag.optional().describe('Repeat the call until its result is as expected.'),
  expect: expectation.optional(),
  ...LAUNCH,
});

type WrittenStep = z.output<typeof writtenStep>;

const LAUNCH_KEYS = Object.keys(LAUNCH);

/** Each action, with the keys that go with it. */
const ACTIONS: Readonly<Record<string, readonly string[]>> = {
  run: ['expect', ...LAUNCH_KEYS],
  start: ['as', ...LAUNCH_KEYS],
  finish: ['expect'],
  waitFor: ['program'],
  type: ['program'],
  closeInput: [],
  signal: ['program'],
  call: ['result', 'retry'],
  awaitCall: ['result'],
  expect: [],
};

/** Links each step to the programs and calls that earlier ones began. */
export class StepLinker {
  readonly steps: Step[] = [];

  private readonly running = new Map<string, Program>();
  private readonly calls = new Map<string, CallRequest>();

  start(program: Program, keepsInput: boolean): void {
    if (this.running.has(program.name)) {
      throw new Error(
        `A program named "${program.name}" is already running. Give this one another name with "as".`,
      );
    }
    this.running.set(program.name, program);
    this.steps.push({ kind: 'start', program, keepsInput });
  }

  finish(name: string, expect: Expectation | undefined): void {
    const program = this.find(name);
    program.expect = expect ?? {};
    this.running.delete(name);
    this.steps.push({ kind: 'finish', program });
  }

  add(step: WrittenStep, context: z.RefinementCtx): void {
    const action = Object.keys(ACTIONS).find((key) => key in step);
    const stray =
      action && Object.keys(step).find((key) => key !== action && !ACTIONS[action]?.includes(key));
    if (!action || stray) {
      throw new Error(
        stray
          ? `"${stray}" does not go with "${action}".`
          : `A step needs one of ${Object.keys(ACTIONS).join(', ')}.`,
      );
    }

    const { run, start, stdin, tty, env, faults, expect } = step;
    const shellLine = run ?? start;
    if (shellLine !== undefined) {
      const name = step.as ?? `step ${this.steps.length + 1}`;
      this.start({ name, line: shellLine, stdin, tty, env, faults, expect: {} }, run === undefined);
      if (run !== undefined) {
        this.finish(name, expect);
      }
    } else if (step.finish !== undefined) {
      if (this.find(step.finish).isMain) {
        throw new Error(
          `The test's "run" is finished after the last step. To finish it sooner, make it a "start" step.`,
        );
      }
      this.finish(step.finish, expect);
    } else {
      this.steps.push(this.link(step, context));
    }
  }

  private link(step: WrittenStep, context: z.RefinementCtx): Step {
    const { waitFor, expect = {} } = step;
    if (waitFor) {
      const needsOne = waitFor.output ?? waitFor.matches;
      return { kind: 'waitFor', program: needsOne && this.find(step.program), condition: waitFor };
    }
    if (step.type) {
      return { kind: 'type', program: this.find(step.program), bytes: step.type };
    }
    if (step.closeInput !== undefined) {
      return { kind: 'closeInput', program: this.find(step.closeInput) };
    }
    if (step.signal) {
      return { kind: 'signal', program: this.find(step.program), signal: step.signal };
    }
    if (step.call) {
      const request = parseCall(step.call, context);
      this.calls.set(request.args?.as ?? '', request);
      const result = request.definition
        ? parseResult(request.definition, step.result, context)
        : {};
      return { kind: 'call', request, result, retries: step.retry ?? false };
    }
    if (step.awaitCall !== undefined) {
      const request = this.calls.get(step.awaitCall);
      if (!request?.definition) {
        throw new Error(`No earlier call has "as: ${step.awaitCall}".`);
      }
      return {
        kind: 'awaitCall',
        name: step.awaitCall,
        result: parseResult(request.definition, step.result, context),
      };
    }
    if (needsProgram(expect)) {
      throw new Error('With no program of its own, it can expect only files and functions.');
    }
    return { kind: 'expect', expect };
  }

  private find(name: string | undefined): Program {
    const names = [...this.running.keys()];
    const program = this.running.get(name ?? names.at(-1) ?? '');
    if (!program) {
      throw new Error(
        name === undefined
          ? 'No program is running at this step.'
          : `No program named "${name}" is running at this step.${names.length > 0 ? suggestion(name, names, 'programs') : ' Name one with "as".'}`,
      );
    }
    return program;
  }
}
