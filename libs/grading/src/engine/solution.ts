// Runs the instructor's solution, to learn what `likeSolution` expects and which `cases` count.
//
// It has sandboxes of its own, and only its answers leave them. Each such test is run twice for the whole class:
// once for the answer, and once more to see that the solution gives that answer again.
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { badInput } from '#errors';
import { needsSolution } from '../assignment/partial-credit.js';
import type { Test } from '../assignment/schema.js';
import { countedNames, readReport } from '../cases/match.js';
import { quote } from '../intake/wording.js';
import type { Evidence, Run } from '../results.js';
import { type Answer, type AnswerFile, withAnswer } from './answers.js';
import type { Output } from './attempt.js';
import { build, withoutProvided } from './build.js';
import type { GradingContext } from './context.js';
import { isCache } from './file-check.js';
import { prepare } from './prepare.js';
import { wasCutShort } from './program.js';
import { type Built, TestRun } from './test-run.js';
import { TestSandbox } from './test-sandbox.js';
import { bytesOfNode, rawPath, textOfPath, type Tree, type TreeNode } from './tree.js';

const MAX_ANSWER_BYTES = 32 << 20;
const MISTAKES_LISTED = 10;

/** A reason, for the instructor, why the solution gives no usable answer in a test. */
class NoAnswer extends Error {}

function outputOf(run: Run | undefined): string {
  return [run?.stdout, run?.stderr]
    .map((excerpt) => Buffer.from(excerpt?.base64 ?? '', 'base64').toString())
    .join('');
}

function wordsOf({ problems }: Evidence): string {
  return problems.map(({ message }) => message).join(' ');
}

function fileOf(node: TreeNode): AnswerFile {
  const { kind, mode, target } = node.item;
  const path = textOfPath(node.item.path);
  if (kind === 'SYMLINK') {
    return { path, type: 'symlink', target: textOfPath(target) };
  }
  return kind === 'FILE'
    ? { path, type: 'file', mode, base64: bytesOfNode(node).toString('base64') }
    : { path, type: kind === 'FIFO' ? 'fifo' : 'directory' };
}

/** What the run wrote, and what became of the instructor's writable files. The solution's own sources are not in it. */
function filesLeft(start: Tree, end: Tree, inputs: readonly string[]): AnswerFile[] {
  const isWritten = ({ item }: TreeNode): boolean => {
    const before = start.nodes.get(item.path)?.item;
    return !before || (item.kind !== 'DIRECTORY' && !isDeepStrictEqual(before.mtime, item.mtime));
  };
  const given = new Set(inputs.map(rawPath));
  const present = [...end.nodes.values()].filter(
    (node) => given.has(node.item.path) || (isWritten(node) && !isCache(node.item.path)),
  );
  const removed = inputs.filter((path) => !end.nodes.has(rawPath(path)));
  return [
    ...present.map(fileOf),
    ...removed.map((path) => ({ path, type: undefined, absent: true })),
  ];
}

function casesIn(
  { cases, expect }: Test,
  { report, main: { ending } }: Output,
): string[] | undefined {
  if (!cases || cases.names) {
    return undefined;
  }
  // The list would lack the cases after the crash.
  if (wasCutShort(ending) && !expect.signal && !expect.verdict) {
    throw new NoAnswer(ending.sentence);
  }
  const reported = readReport(cases, report);
  const names = typeof reported === 'string' ? [] : countedNames(reported);
  if (names.length === 0) {
    throw new NoAnswer(typeof reported === 'string' ? reported : 'It skips every case.');
  }
  return names;
}

async function firstRun(built: Built, test: Test): Promise<{ run: TestRun; answer: Answer }> {
  const run = await TestRun.prepare(built, test);
  if (!(run instanceof TestRun)) {
    throw new NoAnswer(`${wordsOf(run)}\n${outputOf(run.runs[0])}`);
  }
  const { likeSolution: parts = [] } = test.expect;
  const { evidence, output } = await run.observe(test, parts.includes('files'));
  if (!output) {
    throw new NoAnswer(evidence && wordsOf(evidence));
  }

  const { result, ending } = output.main;
  const inputs = [...built.context.assignment.provide, ...test.files].filter(
    ({ isProtected }) => !isProtected,
  );
  const answer = {
    test: test.name,
    stdout: parts.includes('stdout') ? result.stdout.bytes.toString('base64') : undefined,
    stderr: parts.includes('stderr') ? result.stderr.bytes.toString('base64') : undefined,
    exitCode: parts.includes('exitCode') ? (ending.exitCode ?? undefined) : undefined,
    files: parts.includes('files')
      ? filesLeft(
          run.tree,
          output.work,
          inputs.map(({ path }) => path),
        )
      : undefined,
    cases: casesIn(test, output),
  };
  return { run, answer };
}

async function secondRun(run: TestRun, test: Test, answer: Answer): Promise<void> {
  const varies = 'Its answer varies from run to run.';
  const { evidence, output } = await run.observe(withAnswer(test, answer), false);
  if (!output) {
    throw new NoAnswer(`${varies} ${evidence && wordsOf(evidence)}`);
  }
  if (!isDeepStrictEqual(casesIn(test, output)?.toSorted(), answer.cases?.toSorted())) {
    throw new NoAnswer(`${varies} It reported other cases the second time.`);
  }
}

async function answersOf(built: Built, tests: readonly Test[]): Promise<Answer[]> {
  const mistakes: string[] = [];
  const note =
    (test: Test) =>
    (error: unknown): undefined => {
      if (!(error instanceof NoAnswer)) {
        throw error;
      }
      mistakes.push(
        `The solution cannot be used in the test ${quote(test.name)}. ${error.message}`.trim(),
      );
    };

  const done: { test: Test; run: TestRun; answer: Answer }[] = [];
  let bytes = 0;
  for (const test of tests) {
    const first = await firstRun(built, test).catch(note(test));
    done.push(...(first ? [{ ...first, test }] : []));
    bytes += Buffer.byteLength(JSON.stringify(first?.answer ?? ''), 'base64');
    if (bytes > MAX_ANSWER_BYTES) {
      throw badInput(
        `The solution's output and files may have ${MAX_ANSWER_BYTES >> 20} MiB in all tests together.`,
      );
    }
  }

  // A program that prints the time, or seeds rand() with it, gives the same answer within one second.
  if (tests.some(({ expect }) => expect.likeSolution)) {
    await sleep(1000, undefined, built.signal && { signal: built.signal });
  }
  for (const { test, run, answer } of done) {
    await secondRun(run, test, answer).catch(note(test));
  }
  if (mistakes.length > 0) {
    throw badInput(mistakes.slice(0, MISTAKES_LISTED).join('\n'));
  }
  return done.map(({ answer }) => answer);
}

/** Rejects with BAD_USER_INPUT if the solution fails a test that consults it, or if an answer varies. */
export async function runSolution(
  context: GradingContext,
  signal: AbortSignal | undefined,
): Promise<Answer[]> {
  const { assignment } = context;
  const tests = assignment.tests.filter(needsSolution);
  if (tests.length === 0) {
    return [];
  }

  const prepared = await prepare(assignment.solution ?? [], assignment);
  if ('status' in prepared) {
    throw badInput(`The solution cannot be used. ${prepared.message}`);
  }
  const { run, tree } = await build(context, prepared.files, signal);
  if (typeof tree === 'string') {
    throw badInput(`The solution cannot be used. ${tree}\n${outputOf(run)}`.trim());
  }
  const testSandbox = new TestSandbox(context, signal);
  const programs = withoutProvided(tree, assignment);
  return answersOf({ context, testSandbox, tree, programs, signal }, tests).finally(() =>
    testSandbox.close(),
  );
}
