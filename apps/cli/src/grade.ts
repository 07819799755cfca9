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
  starterFiles,
  rowOf,
  summarize,
  type Submission,
  wantedBy,
} from '#grading';
import { SettingsError } from '#settings';
import { checkSolution } from './grade-check.js';
import type { GradeFlags } from './grade-flags.js';
import { openLocalBackend } from './grade-local.js';
import { startProgress } from './grade-progress.js';
import { printable } from './printable.js';
import { openRemoteBackend } from './grade-remote.js';

const Status = { GRADED: 0, NOT_ALL: 1, MISTAKE: 2, INTERRUPTED: 130 } as const;

const DEFAULT_ASSIGNMENT = 'assignment.yaml';
const ERRORS_LISTED = 10;

interface Task {
  readonly assignment: Assignment;
  readonly bundle: Bundle;
  readonly flags: GradeFlags;
  readonly jobs: number;
  readonly signal: AbortSignal;
}

function say(text: string): void {
  console.error(printable(text));
}

function warn(warning: string): void {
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
    `Wrote ${files.map(([each]) => each).join(', ')}. Try it:\n  callbox grade ${path} --check ${join(dirname(path), 'solution')}`,
  );
}

function formatsOf({ format }: GradeFlags): ReportFormat[] {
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

async function gradeAll(
  backend: GraderBackend,
  folder: ClassFolder,
  submissions: readonly Submission[],
  { assignment, bundle, flags, jobs, signal }: Task,
): Promise<number> {
  const { out, release, single, json } = flags;
  const errors: string[] = [];
  let resumed = 0;

  folder.claim();
  const progress = startProgress(submissions.length);
  const setup = await gradeClass(backend, submissions, {
    bundle,
    journal: folder.journal,
    jobs,
    signal,
    resumes: !flags.fresh && !flags.only,
    onResult({ id, status, message, tests }, isResumed) {
      resumed += Number(isResumed);
      if (status === 'error' && errors.length < ERRORS_LISTED) {
        errors.push(`${id}: ${tests.find((test) => test.status === 'error')?.message ?? message}`);
      }
      progress.increment();
    },
  }).finally(() => progress.stop());

  const [outline, formats] = [outlineOf(assignment), formatsOf(flags)];
  const whole = await folder.writeReports({ graded: submissions, setup }, { formats, release });
  if (flags.exportSources !== undefined) {
    await exportSources(flags.exportSources, submissions, wantedBy(assignment), signal);
  }

  const own = single ? submissions.map(({ id }) => folder.resultOf(id)) : [];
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

async function run(
  path: string | undefined,
  given: string | undefined,
  flags: GradeFlags,
  signal: AbortSignal,
): Promise<number> {
  const { check, out, runs, json } = flags;
  const source = check ?? given;
  if (source === undefined || (check !== undefined && given !== undefined)) {
    throw badInput(
      'Name an assignment, and either its submissions or --check SOLUTION. See "callbox grade --help".',
    );
  }
  if (check === undefined) {
    checkDestinations(source, flags);
  }
  formatsOf(flags);

  const task = {
    ...readAssignment(path ?? DEFAULT_ASSIGNMENT),
    flags,
    signal,
    jobs: flags.jobs ?? availableParallelism(),
  };
  const folder = check === undefined && (await ClassFolder.open(out, task.assignment, flags, warn));
  const found = await findSubmissions(source, {
    single: flags.single ?? check !== undefined,
    wanted: wantedBy(task.assignment),
  });
  const open = (own: Task): Promise<GraderBackend> =>
    flags.server === undefined ? openLocalBackend(own) : openRemoteBackend(flags.server, own);
  let backend: GraderBackend | undefined;
  try {
    found.warnings.forEach(warn);
    const submissions = folder ? folder.select(found.submissions) : found.submissions;
    backend = await open(task);
    backend.warnings.forEach(warn);
    if (folder) {
      return await gradeAll(backend, folder, submissions, task);
    }
    const isRight = await checkSolution(backend, submissions[0] as Submission, {
      runs,
      json,
      signal,
      jobs: task.jobs,
      bundle: task.bundle,
      open: (bundle) => open({ ...task, bundle, assignment: parseAssignment(bundle) }),
    });
    return isRight ? Status.GRADED : Status.NOT_ALL;
  } finally {
    await Promise.all([backend?.close(), found.close()]);
  }
}

export async function grade(
  assignment: string | undefined,
  submissions: string | undefined,
  flags: GradeFlags,
): Promise<void> {
  const interruption = new AbortController();
  // Every job listens.
  setMaxListeners(0, interruption.signal);
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.once(name, () => interruption.abort());
  }

  try {
    if (flags.schema) {
      process.stdout.write(printedJsonSchema());
    } else if (flags.init) {
      writeStarter(assignment ?? DEFAULT_ASSIGNMENT);
    } else {
      process.exitCode = await run(assignment, submissions, flags, interruption.signal);
    }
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
