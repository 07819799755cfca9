// What every page has: its frame and its style. A page stands alone, and loads and runs nothing.
import type { SubmissionStatus, TestResult, TestStatus, Visibility } from '../results.js';
import { markup, Markup, type Content } from './markup.js';
import { STATUS_WORDS, verdictWords, VISIBILITY_WORDS } from './words.js';

export const STYLE = new Markup(`
:root { color-scheme: light dark; --back: #fff; --panel: #f4f5f7; --line: #d5d9df; --ink: #1b1f24;
  --faint: #59626d; --link: #0b5cc4; --good: #17702f; --bad: #b8202b; --warn: #855a00; --mark: #ffdd70; }
@media (prefers-color-scheme: dark) {
  :root { --back: #14171b; --panel: #1e2329; --line: #39414b; --ink: #e3e7ec; --faint: #9ba5b1;
    --link: #74b2ff; --good: #5fcb7a; --bad: #ff8a88; --warn: #e5b84e; --mark: #7d5c00; }
}
* { box-sizing: border-box; }
body { max-width: 62rem; margin: 0 auto; padding: 1.5rem 1rem 4rem; background: var(--back);
  color: var(--ink); font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.7rem; line-height: 1.25; }
h2 { margin: 2rem 0 .6rem; font-size: 1.2rem; }
h3 { margin: 0; font-size: 1rem; }
h4 { margin: 1rem 0 .3rem; font-size: .9rem; }
p { margin: .5rem 0; }
a { color: var(--link); }
summary { margin-top: .6rem; cursor: pointer; font-size: .9rem; font-weight: 600; }
code, pre { font: .85rem/1.5 ui-monospace, Menlo, Consolas, monospace; font-variant-ligatures: none; }
pre { margin: 0; padding: .5rem .7rem; border-radius: 4px; background: var(--panel);
  white-space: pre-wrap; overflow: hidden; }
.calls { text-indent: 2ch hanging each-line; }
pre i, .key i { color: var(--faint); font-style: normal; }
pre b, .key b { padding: 0 1px; border: 1px solid var(--line); border-radius: 3px; color: var(--warn); font-weight: 400; }
pre em { color: var(--faint); font-family: system-ui, sans-serif; }
mark { background: var(--mark); color: var(--ink); outline: 1px solid var(--warn); }
mark :is(i, b, em) { color: inherit; }
figure { min-width: 0; margin: .4rem 0; }
figcaption, .faint, .key { color: var(--faint); font-size: .85rem; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: .3rem .6rem .3rem 0; border-bottom: 1px solid var(--line); text-align: left; vertical-align: baseline; }
thead th { color: var(--faint); font-size: .85rem; white-space: nowrap; }
tbody th { min-width: 8rem; font-weight: 400; }
.scroll { overflow-x: auto; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.status { font-size: .85rem; font-weight: 600; white-space: nowrap; }
.passed, .graded { color: var(--good); }
.failed, .build_failed, .missing_files, .unreadable { color: var(--bad); }
.error, .partial { color: var(--warn); }
.skipped { color: var(--faint); }
.tag { padding: 0 .45rem; border: 1px solid var(--line); border-radius: 1rem; color: var(--faint);
  font-size: .75rem; font-weight: 400; white-space: nowrap; }
.top { display: flex; gap: 1rem; align-items: baseline; justify-content: space-between; }
.score { font-size: 1.7rem; font-weight: 600; white-space: nowrap; }
.text { white-space: pre-wrap; }
.notice { margin: 1rem 0; padding: .5rem .8rem; border-left: 4px solid var(--warn); background: var(--panel); }
.test { margin: 1rem 0; padding: .8rem 1rem; border: 1px solid var(--line); border-radius: 6px; }
.cases { margin: .6rem 0; font-size: .9rem; }
.cases td:first-child { width: 6.5rem; }
.sides { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); gap: 0 .8rem; }
.figures { display: flex; flex-wrap: wrap; gap: .5rem 2.5rem; margin: 1.2rem 0; }
.figures dt { color: var(--faint); font-size: .85rem; }
.figures dd { margin: 0; font-size: 1.4rem; font-weight: 600; }
.chart { display: flex; gap: 3px; margin: 0; padding: 0; list-style: none; font-size: .8rem; text-align: center; }
.chart li { display: flex; flex: 1; flex-direction: column; justify-content: end; min-width: 0; }
.chart div { border-radius: 3px 3px 0 0; background: var(--link); }
.chart span { border-top: 1px solid var(--line); color: var(--faint); white-space: nowrap; }
.rate { width: 30%; min-width: 4rem; }
.rate div { height: .6rem; border-radius: 3px; background: var(--line); }
.rate div div { background: var(--good); }
.students td { white-space: nowrap; }
.students thead th { vertical-align: bottom; }
.students .mark { width: 1.5rem; padding-right: 0; text-align: center; }
th.mark span { display: inline-block; max-height: 12rem; overflow: hidden; text-overflow: ellipsis;
  writing-mode: vertical-rl; rotate: 180deg; font-weight: 400; }
@media (max-width: 36rem) {
  .rate, .students th.mark { display: none; }
  .chart { font-size: .65rem; }
  .tag { display: inline-block; white-space: normal; }
  tbody th { min-width: 5rem; }
  .figures { gap: .5rem 1.5rem; }
  header.top { flex-wrap: wrap; gap: 0 1rem; }
  .students tr { display: flex; flex-wrap: wrap; align-items: baseline; padding: .4rem 0;
    border-bottom: 1px solid var(--line); counter-reset: test; }
  .students :is(th, td) { padding: 0; border: 0; }
  .students tr > :first-child { width: 100%; }
  .students tr > :is(:nth-child(2), :nth-child(3), :nth-child(4)) { width: 33%; text-align: left; font-size: .85rem; }
  .students td.mark { width: 2.6rem; text-align: left; }
  td.mark::before { counter-increment: test; content: counter(test); margin-right: .15rem; color: var(--faint); font-size: .75rem; }
}
@media print { * { print-color-adjust: exact; } .test { break-inside: avoid; } }
`);

export function page(title: string, body: Content): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
${body}
</body>
</html>
`.source;
}

export function statusLabel(
  status: SubmissionStatus | TestStatus,
  words: string = STATUS_WORDS[status],
): Markup {
  return markup`<span class="status ${status}">${words}</span>`;
}

export function testLabel(test: TestResult): Markup {
  return markup`<span class="status ${test.fraction ? 'partial' : test.status}">${verdictWords(test)}</span>`;
}

export function tag(text: string): Markup {
  return markup` <span class="tag">${text}</span>`;
}

export function visibilityTag(visibility: Visibility): Content {
  return visibility !== 'visible' && tag(VISIBILITY_WORDS[visibility]);
}
