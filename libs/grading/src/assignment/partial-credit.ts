// The keys that let a test earn part of its points, `cases` and `checker`, and the solution that tests may consult.
import type { z } from 'zod';
import { WORK } from '#sandbox';
import type { PlainFile } from '../submission.js';
import type { Expectation } from './expectations.js';
import { inputFiles } from './given-files.js';
import { limits } from './limits.js';
import { commandsIn } from './shell-line.js';
import { checked, findFiles, line, listOf, mapping, oneOf, workPath } from './values.js';

export const MAX_CASES = 2000;

/** What callbox itself puts in a checker's /work. */
const CHECKER_INPUT = /^(stdout|stderr|result\.json|files)(\/|$)/;

export const cases = mapping(
  {
    format: oneOf(['tap', 'junit', 'unity']),
    from: workPath
      .optional()
      .describe('The file that the run writes its report to. Left out: stdout.'),
    names: listOf(line, MAX_CASES)
      .refine((names) => names.length > 0, 'It needs at least one name.')
      .optional()
      .describe('The cases that count. Left out: those that the solution reports.'),
  },
  'format',
);

export type Cases = z.output<typeof cases>;

export const checker = mapping({
  files: inputFiles
    .default([])
    .transform((lists) => lists.flat())
    .refine(
      (files) => !files.some(({ path }) => CHECKER_INPUT.test(path)),
      'The names stdout, stderr, result.json and files are taken by what the checker is given. Choose another "path".',
    )
    .describe("Put in the checker's /work, and never in a student's."),
  run: line.describe(
    'A shell line, whose last line of output is {"score": 0 to 1, "message": "..."}.',
  ),
  limits: limits.default({}),
});

export type Checker = z.output<typeof checker>;

/** A lone file keeps its name. */
export const solution = line.transform(
  checked((path: string) =>
    findFiles(path).map((file): PlainFile => ({
      ...file,
      path: file.path || (path.split(/[/\\]/).at(-1) as string),
    })),
  ),
);

interface ScoredTest {
  readonly files: readonly PlainFile[];
  readonly expect: Expectation;
  readonly cases?: Cases | undefined;
  readonly checker?: Checker | undefined;
}

export function needsSolution(test: ScoredTest): boolean {
  return test.expect.likeSolution !== undefined || (test.cases !== undefined && !test.cases.names);
}

/** Refuses a test that lacks the solution it needs, and a solution or checker that students would be given. */
export function checkScoring(
  assignment: {
    tests: readonly ScoredTest[];
    provide: readonly PlainFile[];
    solution?: readonly PlainFile[] | undefined;
  },
  context: z.RefinementCtx,
): void {
  const { tests, provide } = assignment;
  const report = (path: PropertyKey[], message: string): void =>
    context.addIssue({ code: 'custom', path, message });
  // Each file is read once, so the same buffer means the same file, under whatever path it is given.
  const given = new Set(
    [...provide, ...tests.flatMap(({ files }) => files)].map(({ data }) => data),
  );
  const advice =
    'is also under "provide" or a test\'s "files", where students\' code could read it.';

  if (assignment.solution?.every(({ data }) => given.has(data))) {
    report(['solution'], `It ${advice}`);
  }
  for (const [index, test] of tests.entries()) {
    if (!assignment.solution && needsSolution(test)) {
      const [path, what] = test.expect.likeSolution
        ? [['expect', 'likeSolution'], 'It needs']
        : [['cases'], 'To know which cases count, it needs "names", or'];
      report(['tests', index, ...path], `${what} the assignment's "solution".`);
    }
    const programs = commandsIn(test.checker?.run ?? '', new Map()).map(({ path }) => path);
    const exposed = test.checker?.files.find(
      ({ path, data }) => given.has(data) && programs.includes(`${WORK}/${path}`),
    );
    if (exposed) {
      report(['tests', index, 'checker'], `"${exposed.path}" ${advice}`);
    }
  }
}
