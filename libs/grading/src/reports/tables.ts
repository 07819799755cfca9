// results.json and grades.csv, an entry at a time. Neither has anything that varies between runs.
import { stringify } from 'csv-stringify/sync';
import { RESULT_FORMAT, type Outline } from '../results.js';
import { type ReportEntry, testsInOrder } from './entries.js';
import { adjustmentWords, isLate } from './words.js';

/** Some spreadsheets drop white space before they look for a formula. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;

/** An LMS must get these back as it wrote them: a number below 0, and Moodle's "-" for no date. */
const NUMBER = /^-[\d.,]*%?$/;

/** The columns that grades.csv has only if some row fills them. */
const OPTIONAL_COLUMNS = {
  name: ['name'],
  group: ['group'],
  outdated: ['outdated'],
  lateness: ['submitted', 'daysLate', 'latePenalty'],
  adjustments: ['adjustments'],
};

export type Listed = Readonly<Partial<Record<keyof typeof OPTIONAL_COLUMNS, boolean>>>;

type Cell = string | number | null;

export function resultsStart({ name }: Outline): string {
  const assignment = JSON.stringify(name);
  return `{\n  "format": ${RESULT_FORMAT},\n  "assignment": ${assignment},\n  "submissions": [`;
}

export function resultsEntry(entry: ReportEntry, page: string | null, isFirst: boolean): string {
  const { id, student, name, group, isOutdated, status, message, score, maxScore, adjustments } =
    entry;
  const { notes, tests, lateness } =
    entry.status === 'not_submitted' ? { notes: [], tests: [], lateness: undefined } : entry;
  const fields = {
    id,
    student: student && { system: student.system, lmsId: student.lmsId, isLate: student.isLate },
    ...{ name, group, outdated: isOutdated || undefined, status },
    ...{ score, maxScore, lateness, adjustments, message, notes, page },
    tests: tests.map((test) => ({
      name: test.name,
      status: test.status,
      score: test.score,
      maxScore: test.maxScore,
      extraCredit: test.extraCredit,
      penalty: test.penalty,
      visibility: test.visibility,
      message: test.message,
      cases: test.cases,
    })),
  };
  return `${isFirst ? '' : ','}\n    ${JSON.stringify(fields, null, 2).replaceAll('\n', '\n    ')}`;
}

export const RESULTS_END = '\n  ]\n}\n';

export function csvLine(cells: readonly Cell[], delimiter = ','): string {
  const inert = cells.map((cell) =>
    typeof cell === 'string' && FORMULA.test(cell) && !NUMBER.test(cell) ? `'${cell}` : cell,
  );
  // Where the locale's separator is another, a bare one would start a new cell.
  const quoted = [/[;\t\r\n]/, /,\s*[=+\-@]/];
  return stringify([inert], { delimiter, record_delimiter: 'windows', quoted_match: quoted });
}

function listedCells(listed: Listed, cells: Record<keyof Listed, Cell[]>): Cell[] {
  return (Object.keys(OPTIONAL_COLUMNS) as (keyof Listed)[]).flatMap((key) =>
    listed[key] ? cells[key] : [],
  );
}

/** Without the byte order mark, Excel takes the file for the locale's code page. */
export function gradesStart({ tests }: Outline, listed: Listed): string {
  const names = tests.map(({ name }) => name);
  const last = listedCells(listed, OPTIONAL_COLUMNS);
  return `\ufeff${csvLine(['id', 'status', 'score', 'maxScore', ...names, 'lmsId', 'late', 'page', ...last])}`;
}

export function gradesLine(
  outline: Outline,
  entry: ReportEntry,
  page: string | null,
  listed: Listed,
): string {
  const { id, status, student, name, group, isOutdated, score, maxScore, adjustments = [] } = entry;
  const lateness = entry.status === 'not_submitted' ? undefined : entry.lateness;
  const lateCells = lateness?.submittedAt
    ? [lateness.submittedAt, lateness.days, lateness.points]
    : [lateness ? 'unknown' : '', null, null];
  return csvLine([
    ...[id, status, score, maxScore],
    ...testsInOrder(outline, entry).map((test) => test?.score ?? null),
    ...[student?.lmsId ?? '', isLate(entry) ? 'late' : '', page],
    ...listedCells(listed, {
      name: [name ?? ''],
      group: [group ?? ''],
      outdated: [isOutdated ? 'outdated' : ''],
      lateness: lateCells,
      adjustments: [adjustments.map(adjustmentWords).join(' ')],
    }),
  ]);
}
