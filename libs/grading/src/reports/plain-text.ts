// Feedback as plain text, for the systems that show it in their own pages.
import type { CaseResult, Problem, Run, SubmissionResult, TestResult } from '../results.js';
import { glyphsOf, type Glyph } from './glyphs.js';
import { printable } from './markup.js';
import { counted } from './numbers.js';
import {
  blockingCauses,
  CASE_WORDS,
  changeWord,
  pointsNotes,
  scoreSteps,
  sidesOf,
  streamsOf,
  type LabelledExcerpt,
} from './words.js';

const SIGNS: Partial<Record<Glyph['kind'], string>> = { newline: '\\n', tab: '\\t', blank: '·' };

function indented(lines: readonly string[]): string[] {
  return lines.flatMap((line) => line.split('\n')).map((line) => `  ${line}`);
}

function section(heading: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [`${heading}:`, ...indented(lines)];
}

/** With `isExact`, white space is spelled out and backslashes are doubled, as in a C string. */
function excerptLines({ label, excerpt, markAt }: LabelledExcerpt, isExact: boolean): string[] {
  const { glyphs, before, after, marked } = glyphsOf(excerpt, markAt);
  const lines = before > 0 ? [`(${counted(before, 'byte')} before)`] : [];
  let line = '';
  let caret: string[] = [];

  for (let index = 0; index <= glyphs.length; index++) {
    const glyph = glyphs[index];
    if (index === marked) {
      caret = [`${' '.repeat(line.length)}^ first difference`];
    }
    if (glyph && isExact) {
      line +=
        SIGNS[glyph.kind] ??
        (glyph.kind === 'plain' ? glyph.text.replaceAll('\\', '\\\\') : glyph.text);
    } else if (glyph && glyph.kind !== 'newline') {
      line += glyph.text;
    }
    if (glyph ? glyph.kind === 'newline' : line !== '' || caret.length > 0) {
      lines.push(line, ...caret);
      [line, caret] = ['', []];
    }
  }

  const rest = after > 0 ? [`(${counted(after, 'byte')} more)`] : [];
  return section(label, excerpt.size === 0 ? ['(nothing)'] : [...lines, ...rest]);
}

function problemLines(problem: Problem): string[] {
  const sides = sidesOf(problem).flatMap((side, index) =>
    excerptLines(side, index > 0 || problem.relation !== 'matches'),
  );
  return [problem.message, ...indented(sides)];
}

function runLines(run: Run): string[] {
  const streams = streamsOf(run).flatMap((stream) => excerptLines(stream, false));
  return [`$ ${run.command}`, ...indented([run.ending, ...streams])];
}

function paragraphs(groups: readonly (readonly string[])[]): string {
  const texts = groups.map((lines) => lines.join('\n')).filter((text) => text !== '');
  return printable(texts.join('\n\n'));
}

function caseLines({ name, status, message }: CaseResult): string[] {
  return [`${CASE_WORDS[status]}: ${name}`, ...indented(message ? [message] : [])];
}

/** Why a test did not pass, its cases, and a checker's message. */
export function testText(test: TestResult): string {
  const { message, hint, evidence, cases = [] } = test;
  const { problems = [], runs = [], changes = [], trace = [] } = evidence ?? {};
  return paragraphs([
    ...(problems.length > 0 ? problems.map(problemLines) : [[message]]),
    pointsNotes(test).map((note) => `(${note})`),
    section('Cases', cases.flatMap(caseLines)),
    hint === undefined ? [] : [`Hint: ${hint}`],
    ...runs.map(runLines),
    section(
      'File changes',
      changes.map((each) => `${changeWord(each)} ${each.path}${each.now ? ` (${each.now})` : ''}`),
    ),
    section('System calls', trace),
  ]);
}

/** The feedback on a submission as a whole: its status, notes and build. */
export function submissionText(result: SubmissionResult): string {
  const { status, message, notes, build } = result;
  const causes = blockingCauses(result);
  const isBuildOfInterest =
    build && (status === 'build_failed' || causes.length > 0 || build.stderr.size > 0);
  return paragraphs([
    [message],
    causes,
    section('Score', scoreSteps(result)),
    section('Adjusted before grading', notes),
    isBuildOfInterest ? runLines(build) : [],
  ]);
}
