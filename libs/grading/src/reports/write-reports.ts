import type { Outline, SubmissionResult } from '../results.js';
import { classPage } from './class-page.js';
import { fileNameOf } from './file-names.js';
import { formatResult, type ReportFormat } from './formats.js';
import { JunitDocument } from './junit.js';
import { ReportFolder } from './report-folder.js';
import { instructorPage, studentPage } from './student-page.js';
import type { Release } from './student-view.js';
import { rowOf, summarize, type Row, type Summary } from './summary.js';
import { gradesLine, gradesStart, RESULTS_END, resultsEntry, resultsStart } from './tables.js';

export interface ReportOptions {
  readonly formats: readonly ReportFormat[];
  readonly release: Release;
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

/** `results` come sorted by id. They are read once, and only a row of the class page is kept of each. */
export async function writeReports(
  path: string,
  outline: Outline,
  results: AsyncIterable<SubmissionResult>,
  options: ReportOptions,
): Promise<Summary> {
  const folder = await ReportFolder.open(path);
  try {
    const json = await folder.stream('results.json');
    const csv = await folder.stream('grades.csv');
    const xml = options.formats.includes('junit') ? await folder.stream('junit.xml') : undefined;
    const junit = new JunitDocument(outline.name);
    await json.appendFile(resultsStart(outline));
    await csv.appendFile(gradesStart(outline));
    await xml?.appendFile(junit.start());

    const rows: Row[] = [];
    for await (const result of results) {
      await folder.write(filesOf(outline, result, options));
      await json.appendFile(resultsEntry(result, handoutOf(result), rows.length === 0));
      await csv.appendFile(gradesLine(result, handoutOf(result)));
      await xml?.appendFile(junit.suite(result));
      rows.push(rowOf(result));
    }

    await json.appendFile(RESULTS_END);
    await xml?.appendFile(JunitDocument.END);
    await xml?.write(junit.start(), 0);

    const summary = summarize(outline, rows);
    await folder.write({ 'index.html': classPage(outline, rows, summary) });
    await folder.finish();
    return summary;
  } finally {
    await folder.close();
  }
}
