// A class graded by the command line, against the same builds and runs with no sandbox.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CLI, serverEnvironment } from '../support/server.js';
import { quantile } from './measure.js';
import { type Row, rowOf } from './row.js';

const STUDENTS = 200;
const ROUNDS = 3;
const BUILD = 'cc -Wall -o copy copy.c';
const RUN = './copy a b';
const INPUTS = Array.from({ length: 10 }, (_, index) => `line ${index}\n`.repeat(1 + index));

/** The whole of the baseline is shell and xargs, with nothing of Node's in it. */
const BARE_STUDENT = [
  'cd "$0"',
  BUILD,
  ...INPUTS.map((input) => `printf '${input.replaceAll('\n', '\\n')}' >a; sh -c '${RUN}'`),
].join(' && ');

function writeClass(folder: string, students: number, assignment: object): void {
  const source = readFileSync('examples/assignments/copier/solution/copy.c', 'utf8');
  writeFileSync(
    join(folder, 'assignment.yaml'),
    JSON.stringify({ name: 'Copy', required: ['copy.c'], ...assignment }),
  );
  for (let number = 0; number < students; number++) {
    mkdirSync(join(folder, 'class', `s${number}`), { recursive: true });
    writeFileSync(join(folder, 'class', `s${number}`, 'copy.c'), `// Student ${number}\n${source}`);
  }
}

/** Its time, and the most memory that the command held. */
async function grade(
  folder: string,
  fullMarks: number,
): Promise<{ ms: number; megabytes: number }> {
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
  const child = spawn(process.execPath, [CLI, ...args], {
    env,
    stdio: ['ignore', 'pipe', 'ignore'],
  });

  let summary = '';
  let megabytes = 0;
  child.stdout.on('data', (chunk: Buffer) => (summary += chunk.toString()));
  const watch = setInterval(() => {
    const peak = /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'));
    megabytes = Math.max(megabytes, Number(peak?.[1] ?? 0) / 1024);
  }, 50);
  child.on('exit', () => clearInterval(watch));
  await once(child, 'close');

  if ((JSON.parse(summary) as { fullMarks: number }).fullMarks !== fullMarks) {
    throw new Error(`The class was not graded as it should be: ${summary}`);
  }
  return { ms: performance.now() - start, megabytes };
}

/** Its time. It works on a copy, so that the class stays as it was handed in. */
function gradeBare(folder: string): Promise<number> {
  return inFolder(async (cwd) => {
    cpSync(join(folder, 'class'), cwd, { recursive: true });
    const start = performance.now();
    const line = `ls | xargs -n 1 -P ${availableParallelism()} sh -c "$0"`;
    await promisify(execFile)('sh', ['-c', line, BARE_STUDENT], { cwd });
    return performance.now() - start;
  });
}

async function inFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'callbox-bench-'));
  return work(folder).finally(() => rmSync(folder, { recursive: true }));
}

/** The tests are long enough to outweigh the command's start. */
export async function gradingFindings(): Promise<Row> {
  const timeWith = (expect: object): Promise<number> =>
    inFolder(async (folder) => {
      const run = 'dd if=/dev/zero of=/dev/null bs=1 count=1000000';
      writeClass(folder, 1, {
        tests: INPUTS.map((_, index) => ({ name: `test ${index}`, run, expect })),
        build: 'true',
      });
      return (await grade(folder, 1)).ms;
    });

  const times: number[] = [];
  const plainTimes: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    times.push(await timeWith({ exitCode: 0, noFindings: ['FD_LEAK', 'ZOMBIE', 'IPC_LEFT'] }));
    plainTimes.push(await timeWith({ exitCode: 0 }));
  }
  const work = '10 graded tests of 2 million reads and writes, with `noFindings`';
  return rowOf(work, times, 'the same, not watched', plainTimes, 1.5);
}

export function gradingSpeed(): Promise<Row> {
  const tests = INPUTS.map((data, index) => ({
    name: `test ${index}`,
    files: [{ path: 'a', data }],
    run: RUN,
    expect: { exitCode: 0, files: [{ path: 'b', data }] },
  }));

  return inFolder(async (folder) => {
    writeClass(folder, STUDENTS, { build: BUILD, tests });
    const times: number[] = [];
    const bareTimes: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      times.push((await grade(folder, STUDENTS)).ms);
      bareTimes.push(await gradeBare(folder));
    }
    return {
      work: `grading ${STUDENTS} submissions with ${tests.length} tests`,
      ms: quantile(times, 0.5),
      baseline: 'the same with no sandbox',
      baselineMs: quantile(bareTimes, 0.5),
      target: 2,
    };
  });
}

/** Every submission fails, since evidence is what would fill the memory. */
export async function gradingMemory(): Promise<Row> {
  const tests = [{ name: 'fails', run: 'cat copy.c copy.c copy.c', expect: { stdout: 'x' } }];
  const peakWith = (students: number): Promise<number> =>
    inFolder(async (folder) => {
      writeClass(folder, students, { tests });
      return (await grade(folder, 0)).megabytes;
    });

  const baselineMs = await peakWith(STUDENTS);
  return {
    work: `peak MiB, grading ${10 * STUDENTS} submissions`,
    ms: await peakWith(10 * STUDENTS),
    baseline: `the same with ${STUDENTS}`,
    baselineMs,
  };
}
