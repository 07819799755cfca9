import { appendFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { Outline, SubmissionResult } from '../results.js';
import { classPage } from './class-page.js';
import { type Absent, type ReportEntry, testsInOrder } from './entries.js';
import { writeFeedbackZip } from './feedback-zip.js';
import { fileNameOf } from './file-names.js';
import { formatResult, type ReportFormat } from './formats.js';
import { JunitDocument } from './junit.js';
import { ReportFolder } from './report-folder.js';
import { instructorPage, studentPage } from './student-page.js';
import type { Release } from './student-view.js';
import { rowOf, summarize, type Row, type Summary } from './summary.js';
import {
  gradesLine,
  gradesStart,
  type Listed,
  RESULTS_END,
  resultsEntry,
  resultsStart,
} from './tables.js';

export interface ReportOptions {
  readonly formats: readonly ReportFormat[];
  readonly release: Release;
  readonly listed?: Listed;
  /** What could not be matched with the roster or the groups, a sentence for each. */
  readonly problems?: readonly string[];
  /** Gives upload.csv, once every entry has been read. */
  readonly upload?: (() => string) | undefined;
  readonly warn: (warning: string) => void;
}

const EXTENSIONS = { gradescope: 'json', autolab: 'txt', prairielearn: 'json' };

function handoutOf({ id }: SubmissionResult): string {
  return `students/${fileNameOf(id)}.html`;
}

function filesOf(
  outline: Outline,
  result: SubmissionResult,
  { formats, release }: ReportOptions,
): Record<string, string> {
  const name = fileNameOf(result.id);
  const files = {
    [handoutOf(result)]: studentPage(outline, result, release),
    [`instructor/${name}.html`]: instructorPage(outline, result, handoutOf(result)),
  };
  for (const format of formats.filter((each) => each !== 'junit')) {
    const text = formatResult(format, outline, result, release);
    files[`${format}/${name}.${EXTENSIONS[format]}`] = text;
  }
  return files;
}

/** The class page has a column for each of the assignment's tests, which an outdated result may lack. */
function withTestsOf(outline: Outline, result: SubmissionResult): SubmissionResult {
  const own = testsInOrder(outline, result);
  const tests = outline.tests.map(
    (test, index) => own[index] ?? { ...test, status: 'skipped' as const, score: 0, message: '' },
  );
  return { ...result, tests };
}

/** `entries` come sorted by id. They are read once, and only a row of the class page is kept of each. */
export async function writeReports(
  path: string,
  outline: Outline,
  entries: AsyncIterable<ReportEntry> | Iterable<ReportEntry>,
  options: ReportOptions,
): Promise<Summary> {
  const { listed = {}, problems = [], upload } = options;
  const folder = new ReportFolder(path, options.warn);
  try {
    const json = folder.stream('results.json');
    const csv = folder.stream('grades.csv');
    const xml = options.formats.includes('junit') ? folder.stream('junit.xml') : undefined;
    const junit = new JunitDocument(outline.name);
    appendFileSync(json, resultsStart(outline));
    appendFileSync(csv, gradesStart(outline, listed));
    if (xml !== undefined) {
      appendFileSync(xml, junit.start());
    }

    const rows: Row[] = [];
    const absent: Absent[] = [];
    const feedback = new Map<string, string>();
    for await (const entry of entries) {
      const page = entry.status === 'not_submitted' ? null : handoutOf(entry);
      appendFileSync(json, resultsEntry(entry, page, rows.length + absent.length === 0));
      appendFileSync(csv, gradesLine(outline, entry, page, listed));
      if (entry.status === 'not_submitted') {
        absent.push(entry);
        continue;
      }

      const { id, name, group, isOutdated, feedbackName = `${fileNameOf(id)}.html` } = entry;
      folder.write(filesOf(outline, entry, options));
      if (xml !== undefined) {
        appendFileSync(xml, junit.suite(entry));
      }
      rows.push({ ...rowOf(withTestsOf(outline, entry)), name, group, isOutdated });
      if (feedbackName !== null) {
        feedback.set(feedbackName.replaceAll(':', '_'), join(path, handoutOf(entry)));
      }
    }

    await writeFeedbackZip(folder.stream('feedback.zip'), feedback);
    appendFileSync(json, RESULTS_END);
    if (xml !== undefined) {
      appendFileSync(xml, JunitDocument.END);
      writeSync(xml, junit.start(), 0);
    }

    const summary = summarize(outline, rows);
    folder.write({
      'index.html': classPage(outline, rows, summary, { absent, problems }),
      ...(upload && { 'upload.csv': upload() }),
    });
    folder.finish();
    return summary;
  } finally {
    folder.close();
  }
}
