// A folder of tests in the layout of OSTEP's projects: N.run, N.out, N.err, N.rc and N.desc, with N.pre,
// N.post, N.other and pre where they are wanted.
import type { PlainFile } from '../submission.js';

const MAX_CASES = 1000;
const MAX_NAME_LENGTH = 200;

export const OSTEP_FOLDER = 'tests';
export const ANSWER_FILE = /^\d+\.(out|err|rc|other)$/;

export interface OstepCase {
  readonly number: number;
  readonly name: string;
  readonly pre: string;
  readonly run: string;
  readonly post: string;
}

export interface OstepSuite {
  /** Their paths start inside the folder. */
  readonly files: readonly PlainFile[];
  /** What is run once, before all tests. */
  readonly pre: string;
  readonly cases: readonly OstepCase[];
}

/** Like the tester, it stops at the first number that has no N.run. */
export function readOstep(files: readonly PlainFile[]): OstepSuite {
  const byPath = new Map(files.map(({ path, data }) => [path, data]));
  const textOf = (path: string): string =>
    byPath
      .get(path)
      ?.toString()
      .replace(/^\ufeff|\r|\0/g, '') ?? '';

  const cases: OstepCase[] = [];
  for (let number = 1; byPath.has(`${number}.run`); number++) {
    const description = textOf(`${number}.desc`).trim().replace(/\s+/g, ' ');
    const name = `test ${number}${description && `: ${description}`}`.slice(0, MAX_NAME_LENGTH);
    cases.push({
      number,
      name,
      pre: textOf(`${number}.pre`),
      run: textOf(`${number}.run`),
      post: textOf(`${number}.post`),
    });
  }
  if (cases.length === 0 || cases.length > MAX_CASES) {
    throw new Error(
      `It must be a folder with from 1 to ${MAX_CASES} tests, the first of them 1.run.`,
    );
  }
  return { files, pre: textOf('pre'), cases };
}
