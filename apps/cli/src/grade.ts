// `callbox grade`.
import { setMaxListeners } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { badInput, CallboxError } from '#errors';
import {
  type Assignment,
  type Bundle,
  ClassFolder,
  type ClassSummary,
  exportSources,
  findSubmissions,
  formatResult,
  gradeClass,
  printedJsonSchema,
  type GraderBackend,
  outlineOf,
  parseAssignment,
  readAssignment,
  REPORT_FORMATS,
  type ReportFormat,
  setupOf,
  starterFiles,
  rowOf,
  summarize,
  type Submission,
  type SubmissionResult,
  type Submitted,
  wantedBy,
} from '#grading';
import { SettingsError } from '#settings';
import { checkSolution } from './grade-check.js';
import type { GradeFlags, ReportFlags } from './grade-flags.js';
import { openLocalBackend } from './grade-local.js';
import { startProgress } from './grade-progress.js';
import { printable } from './printable.js';
import { openRemoteBackend } from './grade-remote.js';

const Status = { GRADED: 0, NOT_ALL: 1, MISTAKE: 2, INTERRUPTED: 130 } as const;

const DEFAULT_ASSIGNMENT = 'assignment.yaml';
const USAGE =
  'Name an assignment, and either its submissions or --check. See "callbox grade --help".';
const ERRORS_LISTED = 10;

export interface Task<Flags extends ReportFlags = GradeFlags> {
  readonly assignment: Assignment;
  readonly bundle: Bundle;
  readonly flags: Flags;
  readonly jobs: number;
  readonly signal: AbortSignal;
}

export function say(text: string): void {
  console.error(printable(text));
}

export function warn(warning: string): void {
  say(`Warning: ${warning}`);
}

function writeStarter(given: string): void {
  const path = /\.ya?ml$/.test(given) ? given : join(given, DEFAULT_ASSIGNMENT);
  const files = Object.entries(starterFiles(basename(path))).map(
    ([name, text]) => [join(dirname(path), name), text] as const,
  );
  const taken = files.find(([each]) => existsSync(each));
  if (taken) {
    throw badInput(`${taken[0]} is already there, so nothing was written. Name another folder.`);
  }

  for (const [each, text] of files) {
    mkdirSync(dirname(each), { recursive: true });
    writeFileSync(each, text);
  }
  console.log(
    `Wrote ${files.map(([each]) => each).join(', ')}. Try it:\n  callbox grade ${path} --check`,
  );
}

export function formatsOf({ format }: ReportFlags): ReportFormat[] {
  return [...new Set(format)].map((name) => {
    const known = REPORT_FORMATS.find((each) => each === name);
    if (!known) {
      throw badInput(`There is no format "${name}". The formats are ${REPORT_FORMATS.join(', ')}.`);
    }
    return known;
  });
}

function describe(
  { submissions, statuses, mean, median, maxScore, kept, notSubmitted, commonCause }: ClassSummary,
  resumed: number,
  out: string,
): string {
  const counts = Object.entries(statuses)
    .filter(([, count]) => count > 0)
    .map(([status, count]) => `${count} ${status}`);
  const first = [
    `${submissions} submission${submissions === 1 ? '' : 's'}: ${counts.join(', ')}.`,
    ...(resumed > 0 ? [`${resumed} had not changed since an earlier run.`] : []),
    ...(kept > 0 ? [`The reports keep ${kept} from earlier runs.`] : []),
    ...(notSubmitted > 0
      ? [`${notSubmitted} more ${notSubmitted === 1 ? 'has' : 'have'} no submission.`]
      : []),
  ];
  const upload = join(out, 'upload.csv');
  return [
    ...(commonCause === null ? [] : [printable(commonCause)]),
    first.join(' '),
    ...(mean === null
      ? []
      : [
          submissions === 1
            ? `Score: ${mean} of ${maxScore}.`
            : `Mean ${mean}, median ${median}, of ${maxScore}.`,
        ]),
    `The grades are in ${join(out, 'grades.csv')}, and the report is ${join(out, 'index.html')}.`,
    ...(existsSync(upload)
      ? [`For the LMS there are ${upload} and ${join(out, 'feedback.zip')}.`]
      : []),
  ].join('\n');
}

export async function gradeAll(
  backend: GraderBackend,
  folder: ClassFolder,
  submissions: readonly Submission[],
  { assignment, bundle, flags, jobs, signal }: Task<ReportFlags & Pick<GradeFlags, 'single'>>,
): Promise<number> {
  const { out, release, single, json } = flags;
  const errors: string[] = [];
  const singles: SubmissionResult[] = [];
  let resumed = 0;

  folder.claim(backend.fingerprint);
  const progress = startProgress(submissions.length);
  const setup = await gradeClass(backend, submissions, {
    bundle,
    journal: folder.journal,
    jobs,
    signal,
    resumes: !flags.fresh && !flags.only,
    replacesGrades: flags.fresh,
    onResult(result, isResumed, isGradeKept) {
      const { id, status, message, tests } = result;
      singles.push(...(single ? [result] : []));
      resumed += Number(isResumed);
      if (status === 'error' && errors.length < ERRORS_LISTED) {
        const test = tests.find((each) => each.status === 'error' && each.message !== message);
        const kept = isGradeKept ? ' (the reports keep the earlier grade)' : '';
        errors.push(`${id}${kept}: ${test ? `${test.name}: ${test.message}` : message}`);
      }
      progress.increment();
    },
  }).finally(() => progress.stop());

  const [outline, formats] = [outlineOf(assignment), formatsOf(flags)];
  const whole = await folder.writeReports({ graded: submissions, setup }, { formats, release });
  if (flags.exportSources !== undefined) {
    await exportSources(flags.exportSources, submissions, wantedBy(assignment), signal);
  }

  const own = singles.map((result) => folder.scored(result));
  const summary = single ? { ...whole, ...summarize(outline, own.map(rowOf)) } : whole;
  const [printed] = single ? formats : [];
  (printed ? say : console.log)(
    json
      ? JSON.stringify({ version: 1, ...summary, resumed }, null, 2)
      : describe(summary, resumed, out),
  );
  for (const result of printed ? own : []) {
    console.log(formatResult(printed as ReportFormat, outline, result, release).trimEnd());
  }

  if (errors.length > 0) {
    say([...errors, 'Run the same command again to retry just those.'].join('\n'));
  }
  return errors.length > 0 ? Status.NOT_ALL : Status.GRADED;
}

function isWithin(path: string, folder: string): boolean {
  const way = relative(resolve(folder), resolve(path));
  return !isAbsolute(way) && !/^\.\.([/\\]|$)/.test(way);
}

function checkDestinations(source: string, { out, exportSources: sources }: GradeFlags): void {
  if (isWithin(out, source)) {
    throw badInput(
      `The grades would go to ${out}, which is among the submissions. Name another folder with --out.`,
    );
  }
  if (
    sources !== undefined &&
    (isWithin(sources, source) || [out, source].some((each) => isWithin(each, sources)))
  ) {
    throw badInput(
      `The sources would go to ${sources}, among the submissions or the reports. Name a folder of their own with --export-sources.`,
    );
  }
}

function openBackend(task: Task): Promise<GraderBackend> {
  const { server } = task.flags;
  return server === undefined ? openLocalBackend(task) : openRemoteBackend(server, task);
}

async function withBackend(
  task: Task,
  work: (backend: GraderBackend) => Promise<number>,
): Promise<number> {
  const backend = await openBackend(task);
  backend.warnings.forEach(warn);
  return work(backend).finally(() => backend.close());
}

async function readSolution({ assignment, flags: { check } }: Task): Promise<Submitted> {
  if (typeof check === 'string') {
    const found = await findSubmissions(check, { single: true, wanted: wantedBy(assignment) });
    return (found.submissions[0] as Submission).read().finally(() => found.close());
  }
  if (!assignment.solution) {
    throw badInput('The assignment has no "solution". Add one, or name a folder after --check.');
  }
  return { files: assignment.solution, notes: [] };
}

async function runCheck(task: Task): Promise<number> {
  const solution = await readSolution(task);
  const open = (bundle: Bundle): Promise<GraderBackend> =>
    openBackend({ ...task, bundle, assignment: parseAssignment(bundle) });
  return withBackend(task, async (backend) =>
    (await checkSolution(backend, solution, { ...task.flags, ...task, open }))
      ? Status.GRADED
      : Status.NOT_ALL,
  );
}

/** Scores the saved results by the assignment and the tables as they are now. It needs no sandbox. */
async function runReports({ assignment, bundle, flags }: Task): Promise<number> {
  const { out, release, json, fresh, only, single, exportSources: sources } = flags;
  const folder = await ClassFolder.open(out, assignment, flags, warn);
  if ((fresh ?? only ?? single ?? sources) !== undefined) {
    throw badInput(
      '--only, --fresh, --single and --export-sources need the submissions. Name them after the assignment, or use "callbox pull" if they are on a server.',
    );
  }
  if (!existsSync(folder.journal.folder)) {
    throw badInput(`${out} has no saved results to score again. ${USAGE}`);
  }
  const setup = setupOf(bundle, folder.fingerprint);
  const summary = await folder.writeReports(
    { graded: [], setup },
    { formats: formatsOf(flags), release },
  );
  folder.claim();
  console.log(
    json
      ? JSON.stringify({ version: 1, ...summary, resumed: 0 }, null, 2)
      : describe({ ...summary, kept: 0 }, 0, out),
  );
  return Status.GRADED;
}

async function runClass(task: Task, source: string): Promise<number> {
  const { assignment, flags } = task;
  checkDestinations(source, flags);
  const folder = await ClassFolder.open(flags.out, assignment, flags, warn);
  const found = await findSubmissions(source, {
    single: flags.single ?? false,
    wanted: wantedBy(assignment),
  });
  try {
    found.warnings.forEach(warn);
    const submissions = folder.select(found.submissions);
    return await withBackend(task, (backend) => gradeAll(backend, folder, submissions, task));
  } finally {
    await found.close();
  }
}

function run(
  path: string | undefined,
  source: string | undefined,
  flags: GradeFlags,
  signal: AbortSignal,
): Promise<number> {
  const isCheck = flags.check !== undefined;
  if (isCheck ? source !== undefined : path === undefined) {
    throw badInput(USAGE);
  }
  formatsOf(flags);

  const jobs = flags.jobs ?? availableParallelism();
  const task = { ...readAssignment(path ?? DEFAULT_ASSIGNMENT), flags, signal, jobs };
  if (isCheck) {
    return runCheck(task);
  }
  return source === undefined ? runReports(task) : runClass(task, source);
}

/** Runs `work` until a signal interrupts it, and turns its result or its error into the exit status. */
export async function runGradingCommand(
  work: (signal: AbortSignal) => Promise<number | void>,
): Promise<void> {
  const interruption = new AbortController();
  // Every job listens.
  setMaxListeners(0, interruption.signal);
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.once(name, () => interruption.abort());
  }

  try {
    process.exitCode = (await work(interruption.signal)) ?? Status.GRADED;
  } catch (error) {
    const isOfTheSystem = error instanceof Error && 'syscall' in error;
    if (interruption.signal.aborted) {
      say('Interrupted. The same command resumes from here.');
      process.exitCode = Status.INTERRUPTED;
    } else if (error instanceof CallboxError || error instanceof SettingsError || isOfTheSystem) {
      say(error.message);
      const isOurs =
        error instanceof CallboxError &&
        (error.code === 'UNAVAILABLE' || error.code === 'SANDBOX_LOST');
      process.exitCode = isOurs ? Status.NOT_ALL : Status.MISTAKE;
    } else {
      throw error;
    }
  }
}

export function grade(
  assignment: string | undefined,
  submissions: string | undefined,
  flags: GradeFlags,
): Promise<void> {
  return runGradingCommand(async (signal) => {
    if (flags.schema) {
      process.stdout.write(printedJsonSchema());
    } else if (flags.init) {
      writeStarter(assignment ?? DEFAULT_ASSIGNMENT);
    } else {
      return run(assignment, submissions, flags, signal);
    }
  });
}
