// index.html: the whole class, for the instructor.
import type { Outline } from '../results.js';
import type { Absent, Listing } from './entries.js';
import { fileNameOf } from './file-names.js';
import { markup, type Content, type Markup } from './markup.js';
import { counted, rounded } from './numbers.js';
import { page, statusLabel, tag, visibilityTag } from './page.js';
import { type Mark, scoresOf, type Row, type Summary } from './summary.js';
import { adjustmentWords, pointsNotes, scoreWords, STATUS_WORDS } from './words.js';

const MARKS: Readonly<Record<Mark, string>> = {
  passed: '✓',
  partial: '◐',
  failed: '✗',
  skipped: '–',
  error: '?',
};

const MARK_WORDS = { ...STATUS_WORDS, partial: 'Partly passed' };

const MARK_KEY = Object.entries(MARKS)
  .map(([mark, sign]) => `${sign} ${MARK_WORDS[mark as Mark].toLowerCase()}`)
  .join(', ');

const MOST_BARS_OF_POINTS = 21;
const TALLEST_BAR_REM = 8;

/** A bar for each score where those are few and whole, and else for each tenth of full marks. */
function barsOf(scores: readonly number[], maxScore: number): { label: string; count: number }[] {
  const isByPoint = maxScore < MOST_BARS_OF_POINTS && [maxScore, ...scores].every(Number.isInteger);
  // With extra credit a score can be above the maximum.
  const bins = scores
    .map((score) => Math.min(score, maxScore))
    .map((score) => (isByPoint ? score : Math.floor(rounded((score / maxScore) * 10, 6))));
  return Array.from({ length: isByPoint ? maxScore + 1 : 11 }, (_, bin) => ({
    label: isByPoint ? String(bin) : `${bin * 10}%`,
    count: bins.filter((each) => each === bin).length,
  }));
}

function distribution(rows: readonly Row[], maxScore: number): Markup {
  const bars = barsOf(scoresOf(rows), maxScore);
  const tallest = Math.max(1, ...bars.map(({ count }) => count));
  const items = bars.map(({ label, count }) => {
    const height = rounded((count / tallest) * TALLEST_BAR_REM, 2);
    return markup`<li aria-label="${label}: ${counted(count, 'submission')}">${count > 0 && count}<div style="height: ${height}rem"></div><span>${label}</span></li>\n`;
  });
  return markup`<ol class="chart">\n${items}</ol>
<p class="faint">Each bar counts the submissions that reached its score and not the next.</p>`;
}

function figures({ submissions, statuses, mean, median, maxScore, fullMarks }: Summary): Markup {
  const ungraded = (['build_failed', 'missing_files', 'unreadable', 'error'] as const)
    .filter((status) => statuses[status] > 0)
    .map((status) => [STATUS_WORDS[status], statuses[status]]);
  const pairs = [
    ['Submissions', submissions],
    ['Mean', scoreWords(mean, maxScore)],
    ['Median', scoreWords(median, maxScore)],
    ['Full marks', fullMarks],
    ...ungraded,
  ];
  const items = pairs.map(([name, value]) => markup`<div><dt>${name}</dt><dd>${value}</dd></div>`);
  return markup`<dl class="figures">${items}</dl>`;
}

function testRow(test: Outline['tests'][number], index: number, rows: readonly Row[]): Markup {
  const scored = rows.filter(({ score }) => score !== null);
  const passed = scored.filter(({ tests }) => tests[index] === 'passed').length;
  const percent = Math.floor((passed * 100) / (scored.length || 1));
  return markup`<tr><td class="number faint">${index + 1}</td><th scope="row">${test.name}${pointsNotes(test).map(tag)}${visibilityTag(test.visibility)}</th>
<td class="number">${test.maxScore}</td><td class="number">${passed} of ${scored.length}</td>
<td class="number">${scored.length > 0 ? `${percent}%` : '–'}</td>
<td class="rate"><div><div style="width: ${percent}%"></div></div></td></tr>\n`;
}

function testHeading({ name }: Outline['tests'][number], index: number): Markup {
  return markup`<th class="mark" scope="col" title="${name}"><span>${index + 1}. ${name}</span></th>`;
}

function listingTags({ id, name, group, isOutdated }: Listing & { id: string }): Content {
  return [
    name !== undefined && name !== id && markup` <span class="faint">${name}</span>`,
    group !== undefined && markup` <span class="faint">in ${group}</span>`,
    isOutdated === true && tag('outdated'),
  ];
}

function absentees(absent: readonly Absent[]): Content {
  const rows = absent.map(
    (each) =>
      markup`<tr><th scope="row">${each.id}${listingTags(each)}</th><td>${each.message}</td></tr>\n`,
  );
  return (
    rows.length > 0 &&
    markup`<h2>No submission</h2>\n<table><thead><tr><th>Student</th><th>Note</th></tr></thead><tbody>\n${rows}</tbody></table>`
  );
}

function changedScores(rows: readonly Row[], absent: readonly Absent[]): Content {
  const changed = [
    ...rows,
    ...absent.map((each) => ({ ...each, changes: each.adjustments?.map(adjustmentWords) ?? [] })),
  ].filter(({ changes }) => changes.length > 0);
  const lines = changed.map(
    ({ id, score, changes }) =>
      markup`<tr><th scope="row">${id}</th><td class="number">${score ?? '–'}</td><td class="text">${changes.join('\n')}</td></tr>\n`,
  );
  return (
    lines.length > 0 &&
    markup`<h2>Late work and adjustments</h2>\n<table><thead><tr><th>Student</th><th class="number">Score</th><th>Why</th></tr></thead><tbody>\n${lines}</tbody></table>`
  );
}

function outdatedNotice(rows: readonly Row[]): Content {
  return (
    rows.some(({ isOutdated }) => isOutdated) &&
    markup`<p class="notice">Rows that are marked outdated were graded before a change to the assignment, the image, callbox or the submission.
Give their submissions again to regrade them.</p>`
  );
}

function studentRow(row: Row, maxScore: number): Markup {
  const { id, status, score, isLate, tests } = row;
  const file = `${encodeURI(fileNameOf(id))}.html`;
  const marks = tests.map((each) => markup`<td class="mark ${each}">${MARKS[each]}</td>`);
  return markup`<tr><th scope="row"><a href="instructor/${file}">${id}</a>${listingTags(row)}${isLate && tag('late')}</th>
<td>${statusLabel(status)}</td><td class="number">${scoreWords(score, maxScore)}</td>
<td><a href="students/${file}">Student's copy</a></td>${marks}</tr>\n`;
}

function errorNotice(errors: number): Content {
  return (
    errors > 0 &&
    markup`<p class="notice">The grader failed on ${counted(errors, 'submission')}. The figures leave out
what has no score. Run the same command again to grade what is left.</p>`
  );
}

export function classPage(
  outline: Outline,
  rows: readonly Row[],
  summary: Summary,
  { absent, problems }: { absent: readonly Absent[]; problems: readonly string[] },
): string {
  return page(
    outline.name,
    markup`<header><h1>${outline.name}</h1>
<p class="faint">For the instructor: it shows every test and every student.
The same grades are in <a href="grades.csv">grades.csv</a> and <a href="results.json">results.json</a>.</p></header>
<main>
${summary.commonCause !== null && markup`<p class="notice"><strong>${summary.commonCause}</strong></p>`}
${figures(summary)}
${errorNotice(summary.statuses.error)}
${outdatedNotice(rows)}
${problems.map((problem) => markup`<p class="notice">${problem}</p>\n`)}
<h2>Scores</h2>
${distribution(rows, summary.maxScore)}
<h2>Tests</h2>
<div class="scroll"><table>
<thead><tr><th class="number">#</th><th>Test</th><th class="number">Points</th><th class="number">Passed</th><th class="number">Rate</th><th class="rate">Share that passed</th></tr></thead>
<tbody>\n${outline.tests.map((test, index) => testRow(test, index, rows))}</tbody></table></div>
<h2>Students</h2>
<p class="key">${MARK_KEY}</p>
<div class="scroll"><table class="students">
<thead><tr><th>Student</th><th>Status</th><th class="number">Score</th><th>Handout</th>${outline.tests.map(testHeading)}</tr></thead>
<tbody>\n${rows.map((row) => studentRow(row, summary.maxScore))}</tbody></table></div>
${changedScores(rows, absent)}
${absentees(absent)}
</main>`,
  );
}
