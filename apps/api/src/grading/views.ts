// Assignments, publications and submissions as GraphQL objects. What is large is read only if it is selected.
import { isDeepStrictEqual } from 'node:util';
import { badInput, CallboxError } from '#errors';
import type { Excerpt, Outline, Release, Run, SubmissionResult, TestResult } from '#grading';
import { decode, statusOfLetter, unpack } from '#grading-worker';
import {
  type AssignmentRecord,
  attemptsUsed,
  type PublicationRecord,
  readWhole,
  type Store,
  type StudentRecord,
  type SubmissionRecord,
} from '#store';
import { Data } from '#syscalls';
import type {
  AssignmentSubmissionsArgs,
  PublicationStudentsArgs,
  ScoreSubmissionArgs,
} from '../graphql/args.generated.js';
import { pageOf } from '../graphql/paging.js';
import type { RequestScope } from '../requests/request-scope.js';

const RELEASES = {
  INSTRUCTOR: undefined,
  STUDENT: 'none',
  STUDENT_AFTER_DUE_DATE: 'after_due_date',
  STUDENT_AFTER_PUBLISHED: 'after_published',
} as const satisfies Record<string, Release | undefined>;

const STATES = { queued: 'QUEUED', grading: 'GRADING', done: 'DONE', failed: 'DONE' };

interface Viewed {
  readonly view: keyof typeof RELEASES;
}

interface TestProgress {
  readonly name: string;
  readonly status: string | undefined;
}

export interface SubmissionView extends Pick<SubmissionRecord, 'id' | 'name' | 'assignment'> {
  readonly state: string;
  readonly waitingFor: string | null;
  readonly submittedAt: string;
  readonly finishedAt: string | null;
  readonly tests: () => Promise<TestProgress[]>;
  readonly result: () => Promise<object | null>;
  readonly files: () => Promise<object[]> | null;
}

function namesOf({ tests }: Outline): string[] {
  return tests.map(({ name }) => name);
}

function excerptView(excerpt: Excerpt | undefined, difference?: number): object | undefined {
  if (!excerpt) {
    return undefined;
  }
  const { offset, size } = excerpt;
  const bytes = Buffer.from(excerpt.base64, 'base64');
  return { data: new Data(bytes, bytes.length < size), offset, wholeSize: size, difference };
}

function runView({ command, ending, stdin, stdout, stderr }: Run): object {
  const streams = { stdout: excerptView(stdout), stderr: excerptView(stderr) };
  return { command, ending, stdin: excerptView(stdin), ...streams };
}

function testView({ evidence, cases = [], ...test }: TestResult): object {
  const { problems = [], runs = [], changes = [], trace = [] } = evidence ?? {};
  return {
    ...{ ...test, changes, trace },
    status: test.status.toUpperCase(),
    visibility: test.visibility.toUpperCase(),
    cases: () => cases.map((each) => ({ ...each, status: each.status.toUpperCase() })),
    runs: () => runs.map(runView),
    problems: () =>
      problems.map(({ message, expected, actual, before, relation = 'equals', difference }) => ({
        message,
        relation: expected && relation.toUpperCase(),
        expected: excerptView(expected, difference?.expected),
        actual: excerptView(actual, difference?.actual),
        before: excerptView(before),
      })),
  };
}

function resultView(result: SubmissionResult): object {
  return {
    ...result,
    status: result.status.toUpperCase(),
    adjustments: result.adjustments ?? [],
    build: result.build && runView(result.build),
    tests: () => result.tests.map(testView),
    json: () => JSON.stringify(result),
  };
}

/** One request's. The records that it is given must be of the request's tenant. */
export class Views {
  private static readonly ofScope = new WeakMap<RequestScope, Views>();

  private readonly outlines = new Map<string, Promise<Outline>>();

  static of(store: Store, scope: RequestScope): Views {
    const views = Views.ofScope.get(scope) ?? new Views(store, scope);
    Views.ofScope.set(scope, views);
    return views;
  }

  private constructor(
    private readonly store: Store,
    private readonly scope: RequestScope,
  ) {}

  assignment(record: AssignmentRecord): object {
    const { store, scope } = this;
    return {
      ...record,
      due: async () => (await this.outline(record.id)).deadline?.due,
      tests: async () =>
        (await this.outline(record.id)).tests.map((test) => ({
          ...test,
          visibility: test.visibility.toUpperCase(),
        })),
      submissions: async (args: AssignmentSubmissionsArgs) => {
        const list = (): Promise<SubmissionRecord[]> =>
          store.submissions.list(scope.access.tenant.name, record.id, pageOf(args));
        return (await scope.reads.list(list)).map((each) => this.submission(each, args));
      },
    };
  }

  publication(record: PublicationRecord): object {
    return {
      ...record,
      students: async (args: PublicationStudentsArgs) => {
        const students = await this.scope.reads.list(() =>
          this.store.students.list(record.id, pageOf(args)),
        );
        return students.map((student) => this.student(student));
      },
    };
  }

  submission(record: SubmissionRecord, { view }: Viewed): SubmissionView {
    const { id, name, assignment, waitingFor, finishedAt } = record;
    const release = RELEASES[view];
    return {
      ...{ id, name, assignment, waitingFor, finishedAt },
      state: STATES[record.state],
      submittedAt: record.createdAt,
      tests: () => this.progress(record, release),
      result: () => this.result(record, { view }),
      files: () => (record.student === null ? null : this.files(id)),
    };
  }

  /** Scores the stored outcomes. `assignment` must be the tenant's too. */
  async result(
    record: SubmissionRecord,
    { view, assignment, adjustments }: Omit<ScoreSubmissionArgs, 'id'>,
  ): Promise<object | null> {
    const stored =
      record.finishedAt !== null && (await this.read<SubmissionResult>(record.id, 'result'));
    if (!stored) {
      return null;
    }
    const { checkAdjustments, scoreResult, studentView } = await import('#grading');
    const outline = await this.outline(assignment ?? record.assignment);
    if (
      assignment &&
      !isDeepStrictEqual(namesOf(outline), namesOf(await this.outline(record.assignment)))
    ) {
      throw badInput(
        "That assignment has other tests than the submission's own. Submit the files to it instead.",
      );
    }
    const result = scoreResult(stored, outline, {
      submittedAt: record.createdAt,
      adjustments: checkAdjustments(adjustments ?? [], outline.deadline),
    });
    const release = RELEASES[view];
    return resultView(release ? studentView(result, release) : result);
  }

  private student({ id, rosterId, link, ...rest }: StudentRecord): object {
    let listed: Promise<SubmissionRecord[]> | undefined;
    const attempts = (): Promise<SubmissionRecord[]> =>
      (listed ??= this.scope.reads.list(() => this.store.attempts.list(id)));
    return {
      ...rest,
      id: rosterId,
      link: link.toUpperCase(),
      attemptsUsed: async () => attemptsUsed(await attempts()),
      attempts: async () =>
        (await attempts()).map((each) => this.submission(each, { view: 'INSTRUCTOR' })),
    };
  }

  private files(id: string): Promise<object[]> {
    return this.scope.reads.inTurn(async () => {
      const packed = await this.store.openFiles(id);
      if (!packed) {
        throw new CallboxError('NOT_FOUND', 'The attempt has just been deleted.');
      }
      await this.scope.size.spend(packed.size);
      const { files } = unpack(await readWhole(packed));
      return files.map(({ path, data }) => ({ path, data: new Data(data, false) }));
    });
  }

  private async progress(record: SubmissionRecord, release?: Release): Promise<TestProgress[]> {
    // The library is loaded on demand, so that a server that never grades starts sooner.
    const { isReleased } = await import('#grading');
    const { tests } = await this.outline(record.assignment);
    // A student's attempt runs only the visible tests.
    const run = tests.filter(
      ({ visibility }) => record.student === null || visibility === 'visible',
    );
    return run.flatMap(({ name, visibility }, index) =>
      release && !isReleased(visibility, release)
        ? []
        : { name, status: statusOfLetter(record.progress, index)?.toUpperCase() },
    );
  }

  private outline(id: string): Promise<Outline> {
    const outline =
      this.outlines.get(id) ??
      this.read<Outline>(id, 'outline').then((found) => {
        if (!found) {
          throw new CallboxError('NOT_FOUND', 'The assignment has just been deleted.');
        }
        return found;
      });
    this.outlines.set(id, outline);
    return outline;
  }

  private read<Value extends Outline | SubmissionResult>(
    owner: string,
    kind: 'outline' | 'result',
  ): Promise<Value | undefined> {
    return this.scope.reads.inTurn(async () => {
      const stored = await this.store.readBlob(owner, kind);
      await this.scope.size.spend(stored?.length ?? 0);
      return stored && decode<Value>(stored);
    });
  }
}
