// An output folder. It belongs to one assignment, and adds up over runs: each run saves the results of
// its own submissions, and then writes the reports of all that are saved.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { badInput } from '#errors';
import { withHints } from '../assignment/hints.js';
import { outlineOf } from '../assignment/parse.js';
import type { Assignment } from '../assignment/schema.js';
import { DEFAULT_GROUP } from '../intake/lms/moodle.js';
import { listOf, quote } from '../intake/wording.js';
import type { Absent, ReportEntry } from '../reports/entries.js';
import { total } from '../reports/numbers.js';
import type { Summary } from '../reports/summary.js';
import { type ReportOptions, writeReports } from '../reports/write-reports.js';
import type { Outline, SubmissionResult } from '../results.js';
import { adjustedScore, type ScoreOptions, scoreResult } from '../score.js';
import type { Submission } from '../submission.js';
import { type AdjustmentRow, assignAdjustments, parseAdjustments } from './adjustments.js';
import { type ClassList, type ClassRow, listClass } from './class-list.js';
import { type Group, groupsOfRoster, parseGroups } from './groups.js';
import { Journal } from './journal.js';
import { withLock } from './lock.js';
import { isSameAssignment, type Manifest, readManifest, writeManifest } from './manifest.js';
import type { Described } from './matching.js';
import type { Person } from './people.js';
import { isSuperseded, withSavedIds } from './saved-ids.js';
import { parseRoster, type Roster } from './roster.js';
import { claimFolders } from './sources.js';
import { readTableFile, type TableFile } from './table.js';
import { type Grade, Upload } from './upload.js';

export interface FolderOptions {
  /** Start over: nothing of an earlier run is used or kept. */
  readonly fresh?: boolean | undefined;
  /** With either of these, a submission is graded even if a later attempt's result is saved. */
  readonly single?: boolean | undefined;
  readonly only?: readonly string[] | undefined;
  /** Each of these, from the roster to `best`, stays in force until a later run gives another. */
  readonly roster?: string | undefined;
  readonly column?: string | undefined;
  readonly groups?: string | undefined;
  readonly adjust?: string | undefined;
  readonly best?: boolean | undefined;
  readonly exportSources?: string | undefined;
}

export interface ClassSummary extends Summary {
  /** Submissions that were not in this run. */
  readonly kept: number;
  /** The ids of those among them that another assignment file, image or callbox graded. */
  readonly outdated: readonly string[];
  readonly notSubmitted: number;
  /** What could not be matched with the roster or the groups, a sentence for each. */
  readonly unmatched: readonly string[];
}

function stored(path: string | undefined): Manifest['roster'] {
  return path === undefined
    ? undefined
    : { path, base64: readTableFile(path).data.toString('base64') };
}

function fileOf({ path, base64 }: NonNullable<Manifest['roster']>): TableFile {
  return { path, data: Buffer.from(base64, 'base64') };
}

export class ClassFolder {
  readonly journal: Journal;

  private readonly outline: Outline;
  private readonly manifest: Manifest;
  private readonly roster: Roster | undefined;
  private readonly groups: readonly Group[];
  private readonly adjustments: readonly AdjustmentRow[];
  private readonly upload: Upload | undefined;

  /** Reads and checks the folder and the tables. Nothing is written before `claim`. */
  static async open(
    out: string,
    assignment: Assignment,
    options: FolderOptions,
    warn: (warning: string) => void,
  ): Promise<ClassFolder> {
    return new ClassFolder(out, assignment, options, warn, await readManifest(out));
  }

  private constructor(
    private readonly out: string,
    private readonly assignment: Assignment,
    private readonly options: FolderOptions,
    private readonly warn: (warning: string) => void,
    private readonly earlier: Manifest | undefined,
  ) {
    const { name, tests } = (this.outline = outlineOf(assignment));
    const kept = options.fresh ? undefined : earlier;
    this.journal = new Journal(out);
    this.manifest = {
      assignment: { name, tests: tests.map((test) => test.name), required: assignment.required },
      roster: stored(options.roster) ?? kept?.roster,
      column: options.column ?? (options.roster === undefined ? kept?.column : undefined),
      groups: stored(options.groups) ?? kept?.groups,
      adjust: stored(options.adjust) ?? kept?.adjust,
      best: options.best ?? kept?.best,
      fingerprint: kept?.fingerprint,
      exported: earlier?.exported,
    };
    this.checkOwner();

    const { roster, column, groups, adjust } = this.manifest;
    if (!roster && column !== undefined) {
      throw badInput('--column names a column of the roster, so it needs --roster.');
    }
    const maxScore = total(tests.map((test) => test.maxScore));
    this.roster = roster && parseRoster(fileOf(roster));
    this.upload = this.roster && new Upload(this.roster, { name, maxScore }, column);
    this.groups = groups
      ? parseGroups(fileOf(groups))
      : this.roster
        ? groupsOfRoster(this.roster)
        : [];
    this.adjustments = adjust ? parseAdjustments(fileOf(adjust), this.outline.deadline) : [];
  }

  /** Those of a download that this run is to grade, with the ids that they have in this folder. */
  select(found: readonly Submission[]): Submission[] {
    const { fresh, single, only = [], exportSources } = this.options;
    const { saved } = fresh ? { saved: [] } : this.journal.list();
    const savedById = new Map(saved.map((each) => [each.id, each]));
    const all = withSavedIds(found, saved);
    // This also brings out a mistake in the groups or the adjustments before anything is graded.
    const { rows } = this.list(all);

    const chosen = new Set(only.flatMap((id) => named(id, all, rows)));
    const older = all.filter((each) => !single && isSuperseded(each, savedById.get(each.id)));
    if (only.length === 0 && older.length > 0) {
      this.warn(
        `A later attempt is already graded for ${listOf(older.map(({ id }) => id))}, and stays. To grade the one in this download, use --only.`,
      );
    }
    const selected = all.filter((each) =>
      only.length > 0 ? chosen.has(each) : !older.includes(each),
    );
    if (exportSources !== undefined) {
      this.manifest.exported = claimFolders(exportSources, selected, this.manifest.exported);
    }
    return selected;
  }

  get lacksRoster(): boolean {
    return this.roster === undefined;
  }

  get countsBestAttempt(): boolean {
    return this.manifest.best ?? false;
  }

  /** Of the latest run that graded into this folder. */
  get fingerprint(): string | undefined {
    return this.manifest.fingerprint;
  }

  claim(fingerprint: string | undefined = this.fingerprint): void {
    writeManifest(this.out, { ...this.manifest, fingerprint });
  }

  /** A result of this run, with the score that the reports would give it. */
  scored(result: SubmissionResult): SubmissionResult {
    const { rows } = this.list(this.journal.list().saved);
    return this.scoredFor(rowShowing(rows, result.id) ?? {}, result);
  }

  /** The group that each of these submissions counts for, if any, by the submission's id. */
  groupsOf(submissions: readonly Described[]): Map<string, string> {
    return new Map(
      this.list(submissions).rows.flatMap(({ submission, group }) =>
        submission && group && group !== DEFAULT_GROUP ? [[submission, group]] : [],
      ),
    );
  }

  /**
   * Gives a function that scores any attempt of these submissions' students, to compare attempts by. Extensions
   * apply. Manual points and scores do not, since they could make all attempts equal.
   */
  scorer(
    submissions: readonly Described[],
  ): (attempt: Described, result: SubmissionResult) => SubmissionResult {
    const { rows } = this.list(submissions);
    return ({ id, origin }, result) =>
      scoreResult(result, this.outline, {
        submittedAt: origin?.submittedAt,
        adjustments: rowShowing(rows, id)?.adjustments?.map((each) => ({
          ...each,
          points: undefined,
          score: undefined,
        })),
      });
  }

  /** `graded` are this run's submissions, and `setup` is what they were graded under. */
  writeReports(
    { graded, setup }: { graded: readonly Described[]; setup: string },
    options: Pick<ReportOptions, 'formats' | 'release'>,
  ): Promise<ClassSummary> {
    return withLock(this.out, async () => {
      if (this.options.fresh) {
        this.journal.keepOnly(graded.map(({ id }) => id));
      }
      const { saved, damaged } = this.journal.list();
      const { rows, problems } = this.list(saved);
      const outdated = saved.filter((each) => each.setup !== setup).map(({ id }) => id);
      const grades = new Map<Person, Grade>();
      const { upload, warn } = this;

      const summary = await writeReports(
        this.out,
        this.outline,
        this.entries(rows, new Set(outdated), grades),
        {
          ...options,
          listed: {
            name: rows.some(({ name }) => name !== undefined),
            group: rows.some(({ group }) => group !== undefined),
            outdated: outdated.length > 0,
            lateness: this.outline.deadline !== undefined,
            adjustments: rows.some(({ adjustments }) => adjustments !== undefined),
          },
          problems,
          upload: upload && (() => upload.text(grades)),
          warn,
        },
      );
      [...this.warningsOf(damaged, outdated), ...this.timeWarnings(rows), ...problems].forEach(
        (warning) => warn(warning),
      );

      const notSubmitted = rows.filter(({ submission }) => submission === undefined).length;
      const kept = saved.length - graded.length;
      return { ...summary, kept, outdated, notSubmitted, unmatched: problems };
    });
  }

  private list(submissions: readonly Described[]): ClassList {
    const { rows, problems } = listClass(submissions, this.roster, this.groups);
    const assigned = assignAdjustments(this.adjustments, rows);
    return {
      rows: rows.map((row) => ({ ...row, adjustments: assigned.adjustments.get(row) })),
      problems: [...problems, ...assigned.problems],
    };
  }

  /** Reads one result at a time, and leaves each person's grade in `grades`. */
  private *entries(
    rows: readonly ClassRow[],
    outdated: ReadonlySet<string>,
    grades: Map<Person, Grade>,
  ): Generator<ReportEntry> {
    for (const { submission, person, message = '', ...row } of rows) {
      const entry =
        submission === undefined
          ? this.absentEntry(row, message)
          : {
              ...this.scoredFor(row, this.savedResult(submission)),
              ...row,
              isOutdated: outdated.has(submission),
            };
      if (person && entry.score !== null) {
        grades.set(person, { score: entry.score, maxScore: entry.maxScore });
      }
      yield entry;
    }
  }

  private absentEntry(row: ClassRow, message: string): Absent {
    const { adjustments = [] } = row;
    const hasPoints = adjustments.some(({ points }) => points !== undefined);
    const score = adjustedScore(hasPoints ? 0 : null, adjustments);
    const maxScore = total(this.outline.tests.map((test) => test.maxScore));
    return { ...row, status: 'not_submitted', message, score, maxScore };
  }

  private savedResult(id: string): SubmissionResult {
    const entry = this.journal.read(id);
    if (!entry) {
      throw badInput(
        `The result of ${quote(id)} has gone from ${this.out}. Run the command again.`,
      );
    }
    return entry.result;
  }

  /** By the assignment's present points, deadline, hints and visibility. */
  private scoredFor(row: ScoreOptions, result: SubmissionResult): SubmissionResult {
    return withHints(scoreResult(result, this.outline, row), this.assignment);
  }

  private warningsOf(damaged: readonly string[], outdated: readonly string[]): string[] {
    const { roster, adjust } = this.manifest;
    return [
      damaged.length > 0 &&
        `The saved results ${listOf(damaged)} are damaged, so their students have no row. Grade them again.`,
      outdated.length > 0 &&
        `The results of ${listOf(outdated)} are from before a change to the assignment, the image, callbox or the submission, and are marked as outdated. Give their submissions again to regrade them.`,
      roster &&
        this.options.roster === undefined &&
        `upload.csv is made from ${roster.path} as an earlier run read it. If the gradebook has changed since, export it again and give it with --roster.`,
      adjust &&
        this.options.adjust === undefined &&
        `The adjustments are those of ${adjust.path} as an earlier run read it. If it has changed since, give it with --adjust.`,
      ...(this.upload?.warnings ?? []),
    ].filter((warning) => typeof warning === 'string');
  }

  private timeWarnings(rows: readonly ClassRow[]): string[] {
    const unknown = rows.filter(
      ({ submission, submittedAt, adjustments = [] }) =>
        submission !== undefined && !submittedAt && !adjustments.some((each) => each.submittedAt),
    );
    const marked = unknown.filter(({ student }) => student?.isLate);
    const idsOf = (some: readonly ClassRow[]): string => listOf(some.map(({ id }) => id));
    const sentences = [
      `The time of submission is not known for ${idsOf(unknown)}, so nothing is taken off for lateness.`,
      ...(marked.length > 0 ? [`The LMS marks ${idsOf(marked)} as late.`] : []),
      'A time can be given in the column "submitted" of --adjust.',
    ];
    return this.outline.deadline && unknown.length > 0 ? [sentences.join(' ')] : [];
  }

  private checkOwner(): void {
    const { earlier, out, journal } = this;
    const hasResults = existsSync(journal.folder);
    const hasReports = existsSync(join(out, 'results.json'));
    if (
      earlier &&
      (hasResults || hasReports) &&
      !isSameAssignment(earlier.assignment, this.manifest.assignment)
    ) {
      throw badInput(
        `${out} holds the grades of another assignment, ${quote(earlier.assignment.name)}. Name another folder with --out.`,
      );
    }
    if (earlier && hasReports && !hasResults && !this.options.fresh) {
      throw badInput(
        `${out} has reports, but not the results that were saved in ${journal.folder}, so this run cannot add to them. Put that folder back, or start over with --fresh.`,
      );
    }
  }
}

/** The row of a submission's sender, or else of the first member of its group. */
function rowShowing(rows: readonly ClassRow[], id: string): ClassRow | undefined {
  const showing = rows.filter(({ submission }) => submission === id);
  return showing.find((row) => row.id === id) ?? showing[0];
}

/** The submissions that one --only means: by their own ids, the LMS's, or a member's. */
function named(id: string, all: readonly Submission[], rows: readonly ClassRow[]): Submission[] {
  const row =
    rows.find((each) => each.id === id) ?? rows.find((each) => each.person?.ids.includes(id));
  const found =
    all.find((each) => each.id === id) ??
    all.find((each) => each.student?.lmsId === id) ??
    all.find((each) => each.id === row?.submission);
  if (!found && !id.includes(',')) {
    throw badInput(
      `--only ${quote(id)} is not among the submissions, which are ${listOf(all.map((each) => each.id))}.`,
    );
  }
  return found ? [found] : id.split(',').flatMap((part) => named(part.trim(), all, rows));
}
