// What a test may expect of a program and of the files.
import { posix } from 'node:path';
import picomatch from 'picomatch';
import { z } from 'zod';
import { FINDING_KINDS, WORK } from '#sandbox';
import { ABIS, signal as signals, variantsOf } from '#syscalls';
import {
  atMostOne,
  base64,
  checked,
  fileBytes,
  flag,
  line,
  listOf,
  mapping,
  mode,
  number,
  oneOf,
  text,
  utf8,
  workPath,
} from './values.js';

const MAX_ITEMS = 256;

/** It may begin with flags, as in "(?im)". */
function compile(source: string): RegExp {
  const [, flags = '', rest = source] = /^\(\?([ims]+)\)(.*)$/s.exec(source) ?? [];
  return new RegExp(rest, flags);
}

export const pattern = text.transform(checked(compile));

export const signalName = oneOf(Object.keys(signals.constants));

export const callName = line.transform(
  checked((name) => {
    variantsOf(ABIS.x86_64, name);
    return name;
  }),
);

const TEXT_RULES = {
  equals: utf8.optional().describe('The whole text.'),
  file: fileBytes.optional().describe('The whole text, from a file beside the assignment.'),
  base64: base64.optional().describe('The whole, as any bytes.'),
  contains: listOf(utf8, MAX_ITEMS)
    .optional()
    .describe('Text, or a list of texts, that it must have.'),
  lacks: listOf(utf8, MAX_ITEMS)
    .optional()
    .describe('Text, or a list of texts, that it must not have.'),
  matches: pattern.optional().describe('A regular expression that must be found in it.'),
  whitespace: oneOf(['exact', 'trailing', 'collapse', 'ignore'])
    .optional()
    .describe('What differences in white space are forgiven.'),
  ignoreCase: flag.optional(),
  anyOrder: flag.optional().describe('Its lines may come in any order.'),
  pids: flag
    .optional()
    .describe(
      'In the expected text, <pid> stands for any number, and <pid:NAME> for the same one each time.',
    ),
};

type TextRules = z.output<z.ZodObject<typeof TEXT_RULES>>;

export type TextExpectation = Omit<TextRules, 'file' | 'base64'>;

const NOTHING_EXPECTED = 'It needs one of equals, file, base64, contains, lacks and matches.';

function expectsText({ equals, contains, lacks, matches }: TextExpectation): boolean {
  return (equals ?? contains ?? lacks ?? matches) !== undefined;
}

/** It may consist of rules alone, for text that `likeSolution` supplies. */
const textRules = mapping(TEXT_RULES, 'equals').transform(
  checked(({ equals, file, base64: bytes, ...rest }: TextRules): TextExpectation => ({
    ...rest,
    equals: atMostOne({ equals, file, base64: bytes }),
  })),
);

export const textExpectation = textRules.refine(expectsText, NOTHING_EXPECTED);

const fileExpectation = mapping(
  {
    path: line.describe('From /work, or absolute.'),
    data: textExpectation.optional().describe('Its content, in any form that stdout takes.'),
    from: fileBytes.optional().describe('Its whole content, from a file beside the assignment.'),
    mode: mode.optional(),
    type: oneOf(['file', 'directory', 'symlink', 'fifo', 'socket']).optional(),
    target: text.optional().describe('Where a symbolic link points.'),
    size: number({ least: 0, most: Number.MAX_SAFE_INTEGER }).optional(),
    absent: flag.optional().describe('It must not exist.'),
  },
  'path',
).transform(
  checked(({ from, ...file }) => {
    const data = atMostOne<TextExpectation>({ data: file.data, from: from && { equals: from } });
    const type = file.type ?? (data ? 'file' : file.target === undefined ? undefined : 'symlink');
    if (file.absent && (type ?? file.mode ?? file.size) !== undefined) {
      throw new Error('A file that is absent has nothing else to expect.');
    }
    return { ...file, data, type };
  }),
);

export type FileExpectation = z.output<typeof fileExpectation>;

export const functionRule = mapping({
  forbid: listOf(line, MAX_ITEMS).describe(
    'Library functions that it must not use, such as system.',
  ),
  in: listOf(workPath, MAX_ITEMS)
    .optional()
    .describe('The programs to look in. Left out: all that the build made.'),
});

export type FunctionRule = z.output<typeof functionRule>;

const findingFilter = mapping(
  {
    path: line
      .transform(
        checked((glob: string) => picomatch.makeRe(posix.resolve(WORK, glob), { dot: true })),
      )
      .optional()
      .describe('The file, IPC object or program, from /work or absolute. It may have * and **.'),
    kind: oneOf(FINDING_KINDS).optional(),
    fd: number({ least: 0, most: 2 ** 31 - 1 }).optional(),
  },
  'path',
).refine((given) => Object.keys(given).length > 0, 'It needs one of path, kind and fd.');

export type FindingFilter = z.output<typeof findingFilter>;

/** `exitCode: nonzero`. */
export const ANY_FAILURE = -1;

function exitCodeOf(given: string): number {
  if (given === 'nonzero') {
    return ANY_FAILURE;
  }
  if (!/^\d+$/.test(given) || Number(given) > 255) {
    throw new Error('It must be a whole number from 0 to 255, or "nonzero". exit(-1) gives 255.');
  }
  return Number(given);
}

const EXPECTATION = {
  exitCode: text
    .transform(checked(exitCodeOf))
    .optional()
    .describe('A number, or "nonzero". Unchecked if left out.'),
  signal: signalName.optional().describe('The signal that must end it.'),
  verdict: oneOf([
    'OK',
    'NONZERO_EXIT',
    'SIGNALED',
    'CPU_LIMIT',
    'WALL_LIMIT',
    'MEMORY_LIMIT',
    'OUTPUT_LIMIT',
  ])
    .optional()
    .describe('How it must end. A signal or a limit fails a test unless it is expected.'),
  stdout: textExpectation.optional(),
  stderr: textExpectation.optional(),
  files: listOf(fileExpectation, MAX_ITEMS).optional(),
  calls: mapping({
    require: listOf(callName, 16).optional().describe('System calls that it must make.'),
    forbid: listOf(callName, MAX_ITEMS).optional().describe('System calls that it must not make.'),
  }).optional(),
  noFindings: listOf(oneOf(FINDING_KINDS), FINDING_KINDS.length)
    .optional()
    .describe('What it must not leave behind.'),
  ignoreFindings: listOf(findingFilter, MAX_ITEMS)
    .optional()
    .describe('Findings that do not count: those that have every key of one of these.'),
  functions: functionRule.optional(),
};

const TEST_EXPECTATION = {
  ...EXPECTATION,
  stdout: textRules.optional(),
  stderr: textRules.optional(),
  likeSolution: listOf(oneOf(['stdout', 'stderr', 'exitCode', 'files']), 4)
    .refine(
      (parts) => parts.length > 0,
      'It needs at least one of stdout, stderr, exitCode and files.',
    )
    .optional()
    .describe("What must be the same as in the solution's run."),
};

export type Expectation = z.output<z.ZodObject<typeof TEST_EXPECTATION>> & {
  /** No file may be created in /work beyond `files`. It comes from `likeSolution`, and is not a key. */
  readonly noOtherFiles?: boolean;
};

function checkCombination(given: Expectation, context: z.RefinementCtx): void {
  const report = (key: string, message: string): void =>
    context.addIssue({ code: 'custom', path: [key], message });
  const { likeSolution = [] } = given;
  if (given.ignoreFindings && !given.noFindings) {
    report('ignoreFindings', 'It makes exceptions to "noFindings", which is missing.');
  }
  const stated = {
    stdout: given.stdout?.equals,
    stderr: given.stderr?.equals,
    exitCode: given.exitCode,
  };
  for (const key of likeSolution.filter((each) => each !== 'files' && stated[each] !== undefined)) {
    report(key, '"likeSolution" already says what it must be. Keep one of the two.');
  }
  for (const key of ['stdout', 'stderr'] as const) {
    if (given[key] && !expectsText(given[key]) && !likeSolution.includes(key)) {
      report(key, NOTHING_EXPECTED);
    }
  }
}

/** For a step, and for OSTEP's tests. */
export const expectation: z.ZodType<Expectation> =
  mapping(EXPECTATION).superRefine(checkCombination);

/** For a test's own `run`. */
export const testExpectation: z.ZodType<Expectation> =
  mapping(TEST_EXPECTATION).superRefine(checkCombination);

/** Whether it says anything that only a program's run can show. */
export function needsProgram(expected: Expectation): boolean {
  return Object.keys(expected).some((key) => key !== 'files' && key !== 'functions');
}
