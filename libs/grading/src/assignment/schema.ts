// The assignment file. docs/reference/assignments.md describes it for instructors.
import { z } from 'zod';
import { messageOf } from '#errors';
import { checkFault } from '#sandbox';
import { secrecyOf, VISIBILITIES } from '../results.js';
import { checkDeadline, DEADLINE } from './deadline.js';
import { expectation, needsProgram, testExpectation } from './expectations.js';
import { inputFiles, MAX_FILES, providedFiles } from './given-files.js';
import { limits } from './limits.js';
import { cases, checker, checkScoring, solution } from './partial-credit.js';
import { readOstep } from './ostep-folder.js';
import { environment, FAULT_TARGET, LAUNCH, MAIN, StepLinker, writtenStep } from './steps.js';
import {
  checked,
  findFiles,
  flag,
  line,
  listOf,
  mapping,
  number,
  oneOf,
  suggestion,
  text,
  workPath,
} from './values.js';

export const ASSIGNMENT_FORMAT = 1;

const MAX_TESTS = 1000;
const MAX_STEPS = 200;
const MAX_REPEATS = 1000;
const POINTS = { least: 0, most: 1_000_000 };

const USUAL_ERRNOS: readonly (readonly [RegExp, string])[] = [
  [/^(open|creat|mkdir)/, 'EACCES'],
  [/^p?write/, 'ENOSPC'],
  [/^(v?fork|clone|posix_spawn)/, 'EAGAIN'],
  [/^(pipe|socket|dup|accept)/, 'EMFILE'],
  [/^(mmap|shmat|exec|(msg|sem|shm)get)/, 'ENOMEM'],
];

const sweptCall = mapping(FAULT_TARGET, 'call').transform(
  checked((given) => {
    const errno =
      given.errno ?? USUAL_ERRNOS.find(([calls]) => calls.test(given.call))?.[1] ?? 'EIO';
    checkFault({ ...given, errno });
    return { ...given, errno };
  }),
);

const sweep = mapping({
  calls: listOf(sweptCall, 16).describe(
    'Each time that the run makes one of these, it is run again with that one failing.',
  ),
  most: number({ least: 1, most: 200 })
    .default(20)
    .describe('How many times each call is failed, at most.'),
  strict: flag
    .default(false)
    .describe('Exit status 0 is a false claim even where the results are right.'),
});

export type Sweep = z.output<typeof sweep>;

const SCORING = {
  points: number(POINTS, false).optional().describe('Left out: 1, or 0 if it has a penalty.'),
  extraCredit: flag.optional().describe('Its points add to the score, and not to the maximum.'),
  penalty: number(POINTS, false).optional().describe('Points that are taken off if it fails.'),
  visibility: oneOf(VISIBILITIES).default('visible'),
  hint: text.optional().describe('Shown to a student who fails it.'),
};

const writtenTest = mapping({
  name: line.max(200, 'It may have 200 characters.'),
  ...SCORING,
  dependsOn: listOf(line, MAX_TESTS)
    .default([])
    .describe('Earlier tests that must pass, or this one is skipped.'),
  files: inputFiles.default([]).describe('Put in /work for this test alone.'),
  limits: limits.default({}),
  build: line
    .optional()
    .describe('A shell line that builds for this test alone. If it fails, only this test does.'),
  repeat: number({ least: 1, most: MAX_REPEATS })
    .default(1)
    .describe('How many times it is run. Every run must pass.'),
  run: line
    .optional()
    .describe(
      'A shell line. With steps, it runs in the background as "main" while they are taken.',
    ),
  ...LAUNCH,
  steps: listOf(writtenStep, MAX_STEPS).default([]),
  sweep: sweep.optional(),
  expect: testExpectation.default({}),
  cases: cases
    .optional()
    .describe('Shares the points among the cases that a test framework reports.'),
  checker: checker.optional().describe('A program of your own that gives the score.'),
});

const test = writtenTest.transform(
  ({ run, stdin, tty, env, faults, steps, expect, files, ...rest }, context) => {
    const linker = new StepLinker();
    const attempt = (path: PropertyKey[], work: (inner: z.RefinementCtx) => void): void => {
      const addIssue: z.RefinementCtx['addIssue'] = (issue) =>
        context.addIssue(
          typeof issue === 'string' ? issue : { ...issue, path: [...path, ...(issue.path ?? [])] },
        );
      try {
        work({ ...context, addIssue });
      } catch (error) {
        addIssue({ code: 'custom', message: messageOf(error) });
      }
    };

    if (run !== undefined) {
      const main = { name: MAIN, isMain: true, line: run, stdin, tty, env, faults, expect };
      linker.start(main, steps.length > 0);
    }
    steps.forEach((step, index) => attempt(['steps', index], (inner) => linker.add(step, inner)));

    attempt([], () => {
      const exclusive = (['sweep', 'cases', 'checker'] as const).filter((key) => rest[key]);
      if (exclusive.length > 1) {
        throw new Error(`It has both ${exclusive[0]} and ${exclusive[1]}. Make them two tests.`);
      } else if (rest.sweep && steps.length > 0) {
        throw new Error('A sweep is of one run, so it does not go with "steps".');
      } else if (run !== undefined) {
        linker.finish(MAIN, expect);
      } else if (needsProgram(expect) || (stdin ?? tty ?? faults ?? exclusive[0]) !== undefined) {
        throw new Error(
          'It has no "run" for its stdin, tty, faults, sweep, cases, checker or expectations to apply to.',
        );
      } else if (steps.length === 0 && !expect.files && !expect.functions) {
        throw new Error('A test needs "run", or "steps".');
      }
    });
    return { ...rest, env, files: files.flat(), steps: linker.steps, expect };
  },
);

export type Test = z.output<typeof test>;

const ostep = mapping(
  {
    from: line
      .transform(checked((path: string) => readOstep(findFiles(path))))
      .describe('The folder with 1.run, 1.out and so on.'),
    ...SCORING,
    expect: expectation.default({}).describe('What each test must meet beside its own files.'),
  },
  'from',
).transform(({ from, ...rest }) => ({ ...from, ...rest }));

export const assignment = mapping({
  $schema: text.optional(),
  format: number({ least: 1, most: ASSIGNMENT_FORMAT })
    .default(ASSIGNMENT_FORMAT)
    .describe('The version of this file format.'),
  name: line.max(200, 'It may have 200 characters.'),
  image: line.optional().describe('Left out: the default image.'),
  required: listOf(workPath, MAX_FILES)
    .default([])
    .describe('Looked for in the submission, and put at these paths in /work.'),
  optional: listOf(workPath, MAX_FILES).default([]).describe('The same, but they may be missing.'),
  provide: providedFiles
    .default([])
    .transform((lists) => lists.flat())
    .describe("The instructor's files. They win over the student's."),
  build: line
    .optional()
    .describe(
      'A shell line, run once for each submission. Left out: the programs that the tests run are built.',
    ),
  buildLimits: limits.default({}),
  limits: limits.default({}).describe('For each test.'),
  env: environment.default({}).describe('Variables for the build and every test.'),
  forbidFunctions: listOf(line, 256)
    .default([])
    .describe('Library functions whose use fails every test.'),
  solution: solution.optional().describe('Your own solution, as a folder. Students never see it.'),
  ...DEADLINE,
  tests: listOf(test, MAX_TESTS).default([]),
  ostep: ostep.optional().describe("Further tests, from a folder in OSTEP's layout."),
}).superRefine(
  (written, context) => {
    const { tests, ostep: suite } = written;
    checkDeadline(written, context);
    checkScoring(written, context);
    const names: string[] = [];
    for (const [index, { name, dependsOn, visibility }] of tests.entries()) {
      const report = (key: string, message: string): void =>
        context.addIssue({ code: 'custom', path: ['tests', index, key], message });
      if (names.includes(name) || suite?.cases.some((each) => each.name === name)) {
        report('name', 'Another test has this name.');
      }
      for (const missing of dependsOn.filter((each) => !names.includes(each))) {
        report(
          'dependsOn',
          `No earlier test is named "${missing}".${names.length > 0 ? suggestion(missing, names, 'names') : ''}`,
        );
      }
      const secret = tests.find(
        (each) =>
          dependsOn.includes(each.name) && secrecyOf(each.visibility) > secrecyOf(visibility),
      );
      if (secret) {
        report(
          'dependsOn',
          `Students see this test sooner than "${secret.name}", whose verdict it would give away.`,
        );
      }
      names.push(name);
    }
    if (tests.length === 0 && !suite) {
      context.addIssue({ code: 'custom', message: 'It has no tests. Add "tests", or "ostep".' });
    }
  },
  { when: ({ issues }) => issues.length === 0 },
);

export type Assignment = z.output<typeof assignment>;

/** For editors. */
export function printedJsonSchema(): string {
  const schema = z.toJSONSchema(assignment, { io: 'input', target: 'draft-7', reused: 'ref' });
  return `${JSON.stringify({ title: 'A callbox assignment', ...schema }, null, 2)}\n`;
}
