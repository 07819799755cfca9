// A class graded by the command line, against the same builds and runs with no sandbox.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CLI, serverEnvironment } from '../support/server.js';
import { median, repeats } from './measure.js';
import type { Row } from './row.js';

const STUDENTS = repeats(200);
const ROUNDS = repeats(3);
const BUILD = 'cc -Wall -o copy copy.c';
const RUN = './copy a b';
const INPUTS = Array.from({ length: 10 }, (_, index) => `line ${index}\n`.repeat(1 + index));

/** The whole of the baseline is shell and xargs, with nothing of Node's in it. */
const BARE_STUDENT = [
  'cd "$0"',
  BUILD,
  ...INPUTS.map((input) => `printf '${input.replaceAll('\n', '\\n')}' >a; sh -c '${RUN}'`),
].join(' && ');

export function writeClass(folder: string, students: number): void {
  const tests = INPUTS.map((data, index) => ({
    name: `test ${index}`,
    files: [{ path: 'a', data }],
    run: RUN,
    expect: { exitCode: 0, files: [{ path: 'b', data }] },
  }));
  const source = readFileSync('examples/assignments/copier/solution/copy.c', 'utf8');
  writeFileSync(
    join(folder, 'assignment.yaml'),
    JSON.stringify({ name: 'Copy', required: ['copy.c'], build: BUILD, tests }),
  );
  for (let number = 0; number < students; number++) {
    mkdirSync(join(folder, 'class', `s${number}`), { recursive: true });
    writeFileSync(join(folder, 'class', `s${number}`, 'copy.c'), `// Student ${number}\n${source}`);
  }
}

/** Returns the milliseconds that `callbox grade` took. */
async function grade(folder: string): Promise<number> {
  const args = [
    'grade',
    join(folder, 'assignment.yaml'),
    join(folder, 'class'),
    '--out',
    join(folder, 'out'),
    '--json',
    '--fresh',
  ];
  const env = serverEnvironment(join(folder, 'data'), { CALLBOX_RUNTIME: 'native' });
  const start = performance.now();
  const { stdout } = await promisify(execFile)(process.execPath, [CLI, ...args], { env });
  if ((JSON.parse(stdout) as { fullMarks: number }).fullMarks !== STUDENTS) {
    throw new Error(`The class was not graded as it should be: ${stdout}`);
  }
  return performance.now() - start;
}

/** The same with no sandbox. It works on a copy, so that the class stays as it was handed in. */
export function gradeBare(folder: string): Promise<number> {
  return inFolder(async (cwd) => {
    cpSync(join(folder, 'class'), cwd, { recursive: true });
    const start = performance.now();
    const line = `ls | xargs -n 1 -P ${availableParallelism()} sh -c "$0"`;
    await promisify(execFile)('sh', ['-c', line, BARE_STUDENT], { cwd });
    return performance.now() - start;
  });
}

export async function inFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'callbox-bench-'));
  return work(folder).finally(() => rmSync(folder, { recursive: true }));
}

export function gradingSpeed(): Promise<Row> {
  return inFolder(async (folder) => {
    writeClass(folder, STUDENTS);
    const times: number[] = [];
    const bareTimes: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      times.push(await grade(folder));
      bareTimes.push(await gradeBare(folder));
    }
    return {
      work: `grading ${STUDENTS} submissions with ${INPUTS.length} tests`,
      figure: median(times),
      baseline: 'the same with no sandbox',
      baselineFigure: median(bareTimes),
      target: 2,
    };
  });
}
