// One submission as Gradescope, Autolab and PrairieLearn take it. Each of them keeps the grade, so
// each gets the whole score, and none gets a score for a fault of ours.
import type { SubmissionResult } from '../results.js';
import { printable } from './markup.js';
import { total } from './numbers.js';
import { submissionText, testText } from './plain-text.js';
import { studentView, withoutSecrets, type Release } from './student-view.js';
import { scoreWords, verdictWords } from './words.js';

const AUTOLAB_WITHHELD = 'Hidden tests';
const AUTOLAB_ADJUSTMENTS = 'Adjustments';

function json(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** Gradescope applies visibility itself, by its own dates, so it gets every test. */
export function gradescope(result: SubmissionResult): string {
  const output = submissionText(studentView(result, 'none'));
  if (result.score === null) {
    return json({ output, output_format: 'text' });
  }

  const withheld = result.tests.filter(({ visibility }) => visibility !== 'visible');
  const names = withheld.map(({ name }) => name);
  return json({
    score: result.score,
    output,
    output_format: 'text',
    test_output_format: 'text',
    test_name_format: 'text',
    tests: result.tests.map((test) => ({
      name: test.name,
      score: test.score,
      max_score: test.maxScore,
      status: test.status === 'passed' ? 'passed' : 'failed',
      output: testText(test.visibility === 'hidden' ? test : withoutSecrets(test, names)),
      visibility: test.visibility,
    })),
  });
}

/**
 * The keys must be the problems that the instructor made in Autolab, so they do not depend on the
 * release. The student can read the line, so the tests that are ever withheld share one key.
 */
function autolabScores(result: SubmissionResult): Record<string, number> {
  const { tests } = result;
  const withheld = tests.filter(({ visibility }) => visibility !== 'visible');
  const problems = tests
    .filter(({ visibility }) => visibility === 'visible')
    .map(({ name, score }) => ({ name, score: score ?? 0 }));
  if (withheld.length > 0) {
    problems.push({
      name: AUTOLAB_WITHHELD,
      score: total(withheld.map(({ score }) => score ?? 0)),
    });
  }

  // Autolab adds the problems up, so what else changes the total needs a problem of its own.
  const rest = total([result.score ?? 0, ...tests.map(({ score }) => -(score ?? 0))]);
  if (rest !== 0) {
    problems.push({ name: AUTOLAB_ADJUSTMENTS, score: rest });
  }

  const scores = new Map<string, number>();
  for (const { name, score } of problems) {
    // Autolab puts quotes around any word before a colon, even inside a string.
    const base = name.replace(/ ?: ?/g, ' - ').trim();
    let key = base;
    for (let copy = 2; scores.has(key); copy++) {
      key = `${base} (${copy})`;
    }
    scores.set(key, score);
  }
  return Object.fromEntries(scores);
}

/** Autolab shows all of it to the student, and reads the scores from the last line. */
export function autolab(result: SubmissionResult, release: Release): string {
  const view = studentView(result, release);
  const tests = view.tests.map((test) => {
    const score = scoreWords(test.score, test.maxScore);
    const heading = printable(`== ${verdictWords(test)}: ${test.name} (${score})`);
    return `${heading}\n${testText(test)}`.trimEnd();
  });
  const last = result.score === null ? { error: view.message } : { scores: autolabScores(result) };

  const parts = [submissionText(view), ...tests, JSON.stringify(last)];
  return `${parts.filter((part) => part !== '').join('\n\n')}\n`;
}

/** What is not `gradable` costs the student no attempt. */
export function prairielearn(result: SubmissionResult, release: Release): string {
  const view = studentView(result, release);
  const output = submissionText(view);
  // PrairieLearn takes a score from 0 to 1, so extra credit cannot raise it above full marks.
  const score =
    result.score === null ? undefined : Math.min(1, result.score / (result.maxScore || 1));
  const isGradable = result.status === 'graded' || (result.score !== null && result.score > 0);
  const tests = view.tests.map((test) => ({
    name: test.name,
    points: test.score,
    max_points: test.maxScore,
    message: printable(test.message),
    output: testText(test),
  }));

  return json({
    gradable: isGradable,
    score,
    ...(!isGradable && { format_errors: [printable(view.message)] }),
    output,
    tests: result.score === null ? [] : tests,
  });
}
