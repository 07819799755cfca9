// The evidence of a failed test, as a part of a page.
import type { Evidence, FileChange, Problem, Run } from '../results.js';
import { glyphsOf, type Glyph } from './glyphs.js';
import { markup, type Content, type Markup } from './markup.js';
import { counted } from './numbers.js';
import { changeWord, sidesOf, streamsOf, type LabelledExcerpt } from './words.js';

const SIGNS = { newline: markup`<i>↵</i>`, tab: markup`<i>⇥</i>`, blank: markup`<i>·</i>` };

export const KEY = markup`<p class="key">In a comparison, <mark>this</mark> is the first difference,
${SIGNS.newline} a newline, ${SIGNS.tab} a tab, ${SIGNS.blank} a space,
and <b>\\r</b> or <b>\\x00</b> a byte or character that cannot be seen.</p>`;

function glyphHtml({ kind, text }: Glyph, isExact: boolean, isMarked: boolean): Content {
  if (kind === 'escape') {
    return isMarked ? markup`<mark><b>${text}</b></mark>` : markup`<b>${text}</b>`;
  }
  if (!isExact) {
    return text;
  }
  const sign = kind === 'plain' ? (isMarked && text === ' ' ? SIGNS.blank : text) : SIGNS[kind];
  return [isMarked ? markup`<mark>${sign}</mark>` : sign, kind === 'newline' && text];
}

/** With `isExact`, white space gets signs too. */
function excerptHtml({ label, excerpt, markAt }: LabelledExcerpt, isExact: boolean): Markup {
  const { glyphs, before, after, marked } = glyphsOf(excerpt, markAt);
  const end = markup`<em>${excerpt.size === 0 ? '(nothing)' : '(ends here)'}</em>`;
  const content = [
    before > 0 && markup`<em>… ${counted(before, 'byte')} before</em>\n`,
    glyphs.map((glyph, index) => glyphHtml(glyph, isExact, index === marked)),
    marked === glyphs.length ? markup`<mark>${end}</mark>` : excerpt.size === 0 && end,
    after > 0 && markup`<em>… ${counted(after, 'byte')} more</em>`,
  ];
  // A parser drops the first newline of a <pre>, which must not be the student's.
  return markup`<figure><figcaption>${label}</figcaption><pre>\n${content}</pre></figure>\n`;
}

function problemHtml(problem: Problem): Markup {
  const sides = sidesOf(problem).map((side) => excerptHtml(side, true));
  return markup`<p class="text">${problem.message}</p>
${sides.length > 0 && markup`<div class="sides">${sides}</div>\n`}`;
}

export function runHtml(run: Run): Markup {
  return markup`<figure><pre><i>$</i> ${run.command}</pre><figcaption>${run.ending}</figcaption></figure>
${streamsOf(run).map((stream) => excerptHtml(stream, false))}`;
}

function changeHtml(change: FileChange): Markup {
  return markup`<div>${changeWord(change)} <code>${change.path}</code> <span class="faint">${change.now}</span></div>\n`;
}

function part(heading: string, contents: readonly Content[]): Content {
  return (
    contents.length > 0 &&
    markup`<details open><summary>${heading}</summary>${contents}</details>\n`
  );
}

export function problemsHtml({ problems }: Evidence): Content {
  return problems.map(problemHtml);
}

export function detailsHtml({ runs, changes, trace }: Evidence): Content {
  const lines = markup`<figure><pre class="calls">\n${trace.join('\n')}</pre></figure>`;
  return [
    part('What was run', runs.map(runHtml)),
    part('File changes', changes.map(changeHtml)),
    part('System calls', trace.length > 0 ? [lines] : []),
  ];
}
