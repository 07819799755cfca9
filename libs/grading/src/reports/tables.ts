// results.json and grades.csv, a submission at a time. Neither has anything that varies between runs.
import { stringify } from 'csv-stringify/sync';
import { RESULT_FORMAT, type Outline, type SubmissionResult } from '../results.js';

/** Some spreadsheets drop white space before they look for a formula. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;

export function resultsStart({ name }: Outline): string {
  const assignment = JSON.stringify(name);
  return `{\n  "format": ${RESULT_FORMAT},\n  "assignment": ${assignment},\n  "submissions": [`;
}

export function resultsEntry(result: SubmissionResult, page: string, isFirst: boolean): string {
  const { id, student, status, score, maxScore, message, notes } = result;
  const tests = result.tests.map((test) => ({
    name: test.name,
    status: test.status,
    score: test.score,
    maxScore: test.maxScore,
    visibility: test.visibility,
    message: test.message,
  }));
  const entry = {
    id,
    student: student && { system: student.system, lmsId: student.lmsId, isLate: student.isLate },
    ...{ status, score, maxScore, message, notes, page, tests },
  };
  return `${isFirst ? '' : ','}\n    ${JSON.stringify(entry, null, 2).replaceAll('\n', '\n    ')}`;
}

export const RESULTS_END = '\n  ]\n}\n';

function csvLine(cells: readonly (string | number | null)[]): string {
  const inert = cells.map((cell) =>
    typeof cell === 'string' && FORMULA.test(cell) ? `'${cell}` : cell,
  );
  // Where the locale's separator is a semicolon, a bare one would start a new cell.
  return stringify([inert], { record_delimiter: 'windows', quoted_match: /[;\t\r\n]/ });
}

/** Without the byte order mark, Excel takes the file for the locale's code page. */
export function gradesStart({ tests }: Outline): string {
  const names = tests.map(({ name }) => name);
  return `\ufeff${csvLine(['id', 'status', 'score', 'maxScore', ...names, 'lmsId', 'late', 'page'])}`;
}

export function gradesLine(result: SubmissionResult, page: string): string {
  const { id, status, score, maxScore, student, tests } = result;
  const scores = tests.map((test) => test.score);
  const late = student?.isLate ? 'late' : '';
  return csvLine([id, status, score, maxScore, ...scores, student?.lmsId ?? '', late, page]);
}
