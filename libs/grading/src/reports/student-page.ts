// The page of one submission: a copy to hand out, and one for the instructor with every test.
import type { CaseResult, Outline, SubmissionResult, TestResult } from '../results.js';
import { detailsHtml, KEY, problemsHtml, runHtml } from './evidence-html.js';
import { markup, type Content, type Markup } from './markup.js';
import { page, statusLabel, tag, testLabel, visibilityTag } from './page.js';
import { studentView, type Release } from './student-view.js';
import {
  blockingCauses,
  CASE_WORDS,
  isLate,
  pointsNotes,
  scoreSteps,
  scoreWords,
} from './words.js';

/** When the build failed, every test has the same message, which the page shows only once. */
function hasDetails({ status }: SubmissionResult, test: TestResult): boolean {
  return test.status === 'passed'
    ? test.cases !== undefined || test.message !== ''
    : status === 'graded' || test.status !== 'skipped';
}

function testRow(
  result: SubmissionResult,
  test: TestResult,
  index: number,
  isWhole: boolean,
): Markup {
  const name = hasDetails(result, test)
    ? markup`<a href="#test-${index + 1}">${test.name}</a>`
    : test.name;
  return markup`<tr><th scope="row">${name}${pointsNotes(test).map(tag)}${isWhole && visibilityTag(test.visibility)}</th>
<td>${testLabel(test)}</td><td class="number">${scoreWords(test.score, test.maxScore)}</td></tr>\n`;
}

function caseRow({ name, status, message }: CaseResult): Markup {
  const label = statusLabel(status === 'passed' ? status : 'failed', CASE_WORDS[status]);
  return markup`<tr><td>${label}</td><td>${name}${message !== '' && markup`<div class="faint text">${message}</div>`}</td></tr>\n`;
}

function testDetails(test: TestResult, index: number): Markup {
  const { evidence, hint, cases } = test;
  return markup`<section class="test" id="test-${index + 1}">
<div class="top"><h3>${test.name}</h3>${testLabel(test)}</div>
${evidence?.problems.length ? problemsHtml(evidence) : markup`<p class="text">${test.message}</p>`}
${cases && markup`<table class="cases" aria-label="Cases"><tbody>\n${cases.map(caseRow)}</tbody></table>`}
${hint !== undefined && markup`<p class="notice text"><strong>Hint:</strong> ${hint}</p>`}
${evidence && detailsHtml(evidence)}</section>\n`;
}

function section(heading: string, isWanted: boolean, content: Content): Content {
  return isWanted && markup`<h2>${heading}</h2>\n${content}\n`;
}

function body(
  outline: Outline,
  result: SubmissionResult,
  remark: Content,
  isWhole: boolean,
): Markup {
  const { id, status, message, notes, build, tests } = result;
  const isBuildOfInterest = (build?.stderr.size ?? 0) > 0;
  const causes = blockingCauses(result);
  const isBuildFirst = status === 'build_failed' || causes.length > 0;
  const details = tests.flatMap((test, index) =>
    hasDetails(result, test) ? testDetails(test, index) : [],
  );
  const hasComparison = tests.some(({ evidence }) =>
    evidence?.problems.some(({ actual }) => actual),
  );
  const hasPassedDetails = tests.some(
    (test) => test.status === 'passed' && hasDetails(result, test),
  );
  const steps = scoreSteps(result);
  const score = tests.length > 0 && scoreWords(result.score, result.maxScore);

  const table = markup`<table>
<thead><tr><th>Test</th><th>Result</th><th class="number">Points</th></tr></thead>
<tbody>\n${tests.map((test, index) => testRow(result, test, index, isWhole))}</tbody></table>`;

  return markup`<header class="top">
<div><h1>${id}</h1><p>${outline.name}${isLate(result) && tag('late')}</p></div>
<div class="score">${score}</div>
</header>
<main>
${remark}
${status !== 'graded' && markup`<p class="notice text">${statusLabel(status)}\n${message}</p>`}
${causes.map((cause) => markup`<p class="notice text">${cause}</p>\n`)}
${[
  build && section('Build', isBuildFirst, runHtml(build)),
  section('Tests', tests.length > 0, table),
  section(
    'Score',
    steps.length > 0,
    markup`<ul>${steps.map((step) => markup`<li class="text">${step}</li>`)}</ul>`,
  ),
  section(hasPassedDetails ? 'Details' : 'What went wrong', details.length > 0, [
    hasComparison && KEY,
    details,
  ]),
  build && section('Build', isBuildOfInterest && !isBuildFirst, runHtml(build)),
  section(
    'Adjusted before grading',
    notes.length > 0,
    markup`<ul>${notes.map((note) => markup`<li>${note}</li>`)}</ul>`,
  ),
]}</main>`;
}

export function studentPage(outline: Outline, result: SubmissionResult, release: Release): string {
  const view = studentView(result, release);
  const isCounted = result.adjustments?.some(({ score }) => score !== undefined);
  const remark =
    view.tests.length < result.tests.length &&
    markup`<p class="faint">The assignment has tests that are not shown here. ${isCounted ? '' : 'This page does not count them.'}</p>`;
  return page(`${result.id}: ${outline.name}`, body(outline, view, remark, false));
}

export function instructorPage(
  outline: Outline,
  result: SubmissionResult,
  handout: string,
): string {
  const remark = markup`<p class="notice">This is the instructor's copy, with every test.
Hand out <a href="../${encodeURI(handout)}">the student's copy</a> instead.
Back to <a href="../index.html">the class</a>.</p>`;
  return page(`${result.id}: ${outline.name} (instructor)`, body(outline, result, remark, true));
}
