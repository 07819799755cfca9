// results.json and grades.csv, an entry at a time. Neither has anything that varies between runs.
import { stringify } from 'csv-stringify/sync';
import { RESULT_FORMAT, type Outline } from '../results.js';
import { type ReportEntry, testsInOrder } from './entries.js';
import { total } from './numbers.js';

/** Some spreadsheets drop white space before they look for a formula. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;

/** An LMS must get these back as it wrote them: a number below 0, and Moodle's "-" for no date. */
const NUMBER = /^-[\d.,]*%?$/;

/** The columns that grades.csv has only if some row fills them. */
export type Listed = Readonly<Partial<Record<'name' | 'group' | 'outdated', boolean>>>;

function scoresOf(
  outline: Outline,
  entry: ReportEntry,
): { score: number | null; maxScore: number } {
  return entry.status === 'not_submitted'
    ? { score: null, maxScore: total(outline.tests.map((test) => test.maxScore)) }
    : { score: entry.score, maxScore: entry.maxScore };
}

export function resultsStart({ name }: Outline): string {
  const assignment = JSON.stringify(name);
  return `{\n  "format": ${RESULT_FORMAT},\n  "assignment": ${assignment},\n  "submissions": [`;
}

export function resultsEntry(
  outline: Outline,
  entry: ReportEntry,
  page: string | null,
  isFirst: boolean,
): string {
  const { id, student, name, group, isOutdated, status, message } = entry;
  const { notes, tests } = entry.status === 'not_submitted' ? { notes: [], tests: [] } : entry;
  const fields = {
    id,
    student: student && { system: student.system, lmsId: student.lmsId, isLate: student.isLate },
    ...{ name, group, outdated: isOutdated || undefined, status },
    ...{ ...scoresOf(outline, entry), message, notes, page },
    tests: tests.map((test) => ({
      name: test.name,
      status: test.status,
      score: test.score,
      maxScore: test.maxScore,
      visibility: test.visibility,
      message: test.message,
    })),
  };
  return `${isFirst ? '' : ','}\n    ${JSON.stringify(fields, null, 2).replaceAll('\n', '\n    ')}`;
}

export const RESULTS_END = '\n  ]\n}\n';

export function csvLine(cells: readonly (string | number | null)[], delimiter = ','): string {
  const inert = cells.map((cell) =>
    typeof cell === 'string' && FORMULA.test(cell) && !NUMBER.test(cell) ? `'${cell}` : cell,
  );
  // Where the locale's separator is another, a bare one would start a new cell.
  const quoted = [/[;\t\r\n]/, /,\s*[=+\-@]/];
  return stringify([inert], { delimiter, record_delimiter: 'windows', quoted_match: quoted });
}

function listedCells(listed: Listed, cells: Record<keyof Listed, string | undefined>): string[] {
  return (['name', 'group', 'outdated'] as const)
    .filter((column) => listed[column])
    .map((column) => cells[column] ?? '');
}

/** Without the byte order mark, Excel takes the file for the locale's code page. */
export function gradesStart({ tests }: Outline, listed: Listed): string {
  const names = tests.map(({ name }) => name);
  const last = listedCells(listed, { name: 'name', group: 'group', outdated: 'outdated' });
  return `\ufeff${csvLine(['id', 'status', 'score', 'maxScore', ...names, 'lmsId', 'late', 'page', ...last])}`;
}

export function gradesLine(
  outline: Outline,
  entry: ReportEntry,
  page: string | null,
  listed: Listed,
): string {
  const { id, status, student, name, group, isOutdated } = entry;
  const { score, maxScore } = scoresOf(outline, entry);
  return csvLine([
    ...[id, status, score, maxScore],
    ...testsInOrder(outline, entry).map((test) => test?.score ?? null),
    ...[student?.lmsId ?? '', student?.isLate ? 'late' : '', page],
    ...listedCells(listed, { name, group, outdated: isOutdated ? 'outdated' : '' }),
  ]);
}
