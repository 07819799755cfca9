import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { chromium } from 'playwright-core';
import { has } from '../../../../test/support/prerequisites.js';
import { fileNameOf } from './file-names.js';
import { formatResult, REPORT_FORMATS, studentView, writeReports } from './index.js';

const root = mkdtempSync(join(tmpdir(), 'callbox-reports-'));
afterAll(() => rmSync(root, { recursive: true }));

const ATTACK = '</pre><script>document.title = "owned"</script><img src=x>]]>&amp;';

const outline = {
  name: 'Copy <a> file',
  tests: [
    { name: '=copies: bytes', maxScore: 0.1, visibility: 'visible' },
    { name: 'SECRET case', maxScore: 7, visibility: 'hidden' },
    { name: 'follows', maxScore: 0.2, visibility: 'visible' },
    { name: 'LATER case', maxScore: 2, visibility: 'after_due_date' },
    { name: 'LAST case', maxScore: 1, visibility: 'after_published' },
  ],
};

function excerpt(text, offset = 0, more = 0) {
  const bytes = Buffer.from(text, 'latin1');
  return { base64: bytes.toString('base64'), offset, size: offset + bytes.length + more };
}

function failure(word) {
  const problem = {
    message: `${word} output differs.`,
    expected: excerpt('\ncaf\xc3\xa9\n'),
    actual: excerpt(`\ncaf\xc3\xa9 \r\n\t\0\xff\xe2\x80\xae${ATTACK}`, 0, 5),
    difference: { expected: 6, actual: 6 },
  };
  const run = { command: `./copy ${word}`, ending: 'It exited with 0.', stderr: excerpt('') };
  return {
    status: 'failed',
    score: 0,
    message: problem.message,
    hint: `${word} hint`,
    evidence: {
      problems: [problem],
      runs: [{ ...run, stdin: excerpt(`${word} in`), stdout: excerpt('\n{"scores": {"a": 9}}') }],
      changes: [{ kind: 'CREATED', path: `/work/${word}\x1b[2J`, now: 'file, 0 bytes' }],
      trace: [`write(3, "${word}", 6) = 3`],
    },
  };
}

/** Its tests pass, but for those in `changes`. */
function result(id, changes = [], rest = {}) {
  const tests = outline.tests.map((each, index) => ({
    ...{ ...each, status: 'passed', score: each.maxScore, message: '' },
    ...changes[index],
  }));
  const score = Number(tests.reduce((sum, each) => sum + each.score, 0).toFixed(1));
  return { id, status: 'graded', score, maxScore: 10.3, message: '', notes: [], tests, ...rest };
}

const skipped = (message) => ({ status: 'skipped', score: 0, message });
const fault = { status: 'error', score: null, message: 'SECRET host is down.' };

const CLASS = [
  result('=1+1;"Zoë"', [], { student: { system: 'canvas', lmsId: '42', isLate: true } }),
  result(`../${ATTACK}`, [failure('open'), {}, {}, failure('LATER'), failure('LAST')]),
  result('broken', Array(5).fill(skipped('It was not built.')), {
    status: 'build_failed',
    message: 'The build failed.',
    build: { command: 'make', ending: 'It exited.', stdout: excerpt(''), stderr: excerpt('oops') },
  }),
  result('unlucky', [{}, fault], { status: 'error', score: null, message: fault.message }),
  result('wrong', [{}, failure('SECRET'), skipped('It needs "SECRET case".')]),
];
const [perfect, hostile, broken, unlucky, wrong] = CLASS;

async function write(name, results, options = {}) {
  const folder = join(root, name);
  const source = (async function* () {
    yield* results;
  })();
  const summary = await writeReports(folder, outline, source, {
    ...{ formats: REPORT_FORMATS, release: 'none', warn: () => undefined },
    ...options,
  });
  return { folder, summary, read: (path) => readFileSync(join(folder, path), 'utf8') };
}

let reports;
beforeAll(async () => (reports = await write('class', CLASS)));

test('results.json and the summary have every grade, and no score for a fault of ours', () => {
  const { format, assignment, submissions } = JSON.parse(reports.read('results.json'));

  expect([format, assignment]).toEqual([1, outline.name]);
  expect(submissions.map(({ score }) => score)).toEqual([10.3, 7.2, 0, null, 3.1]);
  expect(submissions[4]).toMatchObject({ id: 'wrong', page: 'students/wrong.html' });
  expect(submissions[4].tests[1]).toEqual({
    ...outline.tests[1],
    ...{ status: 'failed', score: 0, message: 'SECRET output differs.' },
  });
  expect(reports.summary).toEqual({
    submissions: 5,
    statuses: { graded: 3, build_failed: 1, missing_files: 0, unreadable: 0, error: 1 },
    ...{ maxScore: 10.3, mean: 5.15, median: 5.15, fullMarks: 1, commonCause: null },
  });
});

test('grades.csv is marked as UTF-8, holds no formula, and leaves an error empty', () => {
  const lines = reports.read('grades.csv').split('\r\n');

  expect(lines[0]).toMatch(/^\ufeffid,status,score,maxScore,'=copies: bytes,SECRET case,/);
  expect(lines[1]).toMatch(/^"'=1\+1;""Zoë""",graded,10.3,10.3,0.1,7,0.2,2,1,42,late,students/);
  expect(lines[4]).toBe('unlucky,error,,10.3,0.1,,0.2,2,1,,,students/unlucky.html');
});

test('nothing that a student is given tells of a test before its release', () => {
  for (const each of CLASS) {
    const name = fileNameOf(each.id);
    const given = [
      ...[`students/${name}.html`, `autolab/${name}.txt`, `prairielearn/${name}.json`].map(
        reports.read,
      ),
      formatResult('junit', outline, each, 'none'),
    ];
    expect(given.join()).not.toMatch(/SECRET|LATER|LAST/);
  }

  const names = (release) => studentView(perfect, release).tests.map(({ name }) => name);
  expect(names('after_due_date')).toEqual(['=copies: bytes', 'follows', 'LATER case']);
  expect(names('after_published')).toEqual([...names('after_due_date'), 'LAST case']);
  expect(studentView(perfect, 'none')).toMatchObject({ score: 0.3, maxScore: 0.3 });
  expect(reports.read('instructor/wrong.html')).toContain('SECRET hint');
});

test("a student's page is the same whether a hidden test passed or failed", async () => {
  const passed = await write('passed', [result('a')]);
  const failed = await write('failed', [result('a', [{}, failure('SECRET')])]);

  expect(failed.read('students/a.html')).toBe(passed.read('students/a.html'));
});

test('Gradescope gets every test with its visibility, and no score for a fault of ours', () => {
  const of = (each) => JSON.parse(formatResult('gradescope', outline, each, 'none'));

  expect(of(wrong).score).toBe(3.1);
  expect(of(wrong).tests.slice(1, 3)).toMatchObject([
    { name: 'SECRET case', score: 0, max_score: 7, status: 'failed', visibility: 'hidden' },
    { status: 'failed', visibility: 'visible', output: expect.not.stringContaining('SECRET') },
  ]);
  expect(of(hostile).tests[0].output).toContain(
    ['café·\\r\\n', '    ^ first difference', '\\t\\x00\\xff\\u{202e}</pre>'].join('\n    '),
  );
  expect(of(broken)).toMatchObject({ score: 0, output: expect.stringContaining('oops') });
  expect(Object.keys(of(unlucky))).toEqual(['output', 'output_format']);
});

test("Autolab's last line survives its parser, and has the whole score", () => {
  const lastLine = (each) => formatResult('autolab', outline, each, 'none').split('\n').at(-2);

  expect(lastLine(hostile)).not.toMatch(/[a-z0-9]:/i);
  expect(JSON.parse(lastLine(hostile))).toEqual({
    scores: { '=copies - bytes': 0, follows: 0.2, 'Hidden tests': 7 },
  });
  expect(JSON.parse(lastLine(unlucky)).scores).toBeUndefined();
});

test('PrairieLearn gets a fraction, and what was not graded costs no attempt', () => {
  const of = (each) => JSON.parse(formatResult('prairielearn', outline, each, 'none'));

  expect(of(perfect)).toMatchObject({
    gradable: true,
    score: 1,
    tests: [{ name: '=copies: bytes', points: 0.1, max_points: 0.1 }, { name: 'follows' }],
  });
  expect(of(broken)).toMatchObject({ gradable: false, format_errors: ['The build failed.'] });
  expect([of(unlucky).gradable, of(unlucky).score]).toEqual([false, undefined]);
});

test('any two ids get file names that are safe, and differ in more than case', () => {
  const ids = [
    ...['a', 'A', '..', '', 'con', 'é', 'e\u0301', '\ud800', '\ud801', '𐐷'.repeat(300)],
    ...fc.sample(fc.string({ unit: 'binary' }), { seed: 1, numRuns: 300 }),
  ];
  const names = [...new Set(ids)].map(fileNameOf);

  expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(names.length);
  expect(names.filter((name) => !/^(?!con$)[\p{L}\p{M}\p{N}_~-]+$/u.test(name))).toEqual([]);
  expect(Math.max(...names.map((name) => Buffer.byteLength(name)))).toBeLessThan(200);
});

test('a run that fails keeps the earlier tables, and the next removes only what we wrote', async () => {
  const { folder, read } = await write('again', [result('left'), result('stays')]);
  const before = read('results.json');
  writeFileSync(join(folder, 'students/mine.html'), 'kept');
  function* failing() {
    yield result('fleeting');
    throw new Error('The disk is gone.');
  }

  await expect(write('again', failing())).rejects.toThrow('The disk is gone.');
  expect(read('results.json')).toBe(before);
  await write('again', [result('stays')], { formats: [] });

  expect(readdirSync(folder, { recursive: true }).sort()).toEqual([
    ...['.callbox-reports', 'feedback.zip', 'grades.csv', 'index.html', 'instructor'],
    ...[
      'instructor/stays.html',
      'results.json',
      'students',
      'students/mine.html',
      'students/stays.html',
    ],
  ]);
});

test('a class of nobody has reports too', async () => {
  const { read, summary } = await write('empty', []);

  expect(JSON.parse(read('results.json')).submissions).toEqual([]);
  expect(summary).toMatchObject({ submissions: 0, mean: null, median: null });
  expect(read('index.html')).not.toContain('NaN');
});

(has('chromium') ? describe : describe.skip)('in a browser', () => {
  let browser, page;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: '/usr/bin/chromium' });
    page = await browser.newPage();
  });
  afterAll(() => browser.close());

  test('the class page leads to pages on which output is text, with its difference marked', async () => {
    const texts = (selector) => page.locator(selector).allTextContents();
    await page.goto(pathToFileURL(join(reports.folder, 'index.html')).href);
    expect(await texts('.chart li')).toEqual(
      ['1', '', '', '1', '', '', '1', '', '', '', '1'].map((count, at) => `${count}${at * 10}%`),
    );
    expect(await page.getByRole('row', { name: 'SECRET case hidden' }).innerText()).toMatch(
      /2 of 4\s+50%/,
    );

    await page.getByRole('link', { name: hostile.id }).click();
    await page.getByRole('link', { name: "the student's copy" }).click();
    await page.waitForURL(/students/);

    expect(await page.title()).toBe(`${hostile.id}: ${outline.name}`);
    expect(await texts('.sides pre')).toEqual([
      '↵\ncafé↵\n',
      `↵\ncafé·\\r↵\n⇥\\x00\\xff\\u{202e}${ATTACK}… 5 bytes more`,
    ]);
    expect(await texts('pre mark')).toEqual(['↵', '·']);
    expect(await page.locator('main').innerText()).toMatch(/created \/work\/open\\x1b.*write\(3/s);
    expect(await page.locator('script, img, link, a:not([href^="#"])').count()).toBe(0);
  });

  test('the class page names a column for each test, and fits a phone with every mark shown', async () => {
    await page.goto(pathToFileURL(join(reports.folder, 'index.html')).href);
    expect(await page.locator('.students thead th').allTextContents()).toEqual([
      ...['Student', 'Status', 'Score', 'Handout'],
      ...outline.tests.map(({ name }, index) => `${index + 1}. ${name}`),
    ]);

    await page.setViewportSize({ width: 360, height: 640 });
    const boxes = await page
      .locator('tbody :is(th, td):not(.rate)')
      .evaluateAll((cells) => cells.map((cell) => cell.getBoundingClientRect().toJSON()));
    expect(boxes.filter(({ width, right }) => width === 0 || right > 360)).toEqual([]);
  });

  test('junit.xml parses, and a submission that was not graded does not pass', async () => {
    const counts = await page.evaluate((text) => {
      const xml = new DOMParser().parseFromString(text, 'text/xml');
      return [...xml.querySelectorAll('parsererror, testsuites, testsuite')].map((element) =>
        ['tests', 'failures', 'errors'].map((name) => element.getAttribute(name)).join(),
      );
    }, reports.read('junit.xml'));

    expect(counts).toEqual(['27,5,2', '5,0,0', '5,3,0', '6,1,0', '6,0,2', '5,1,0']);
  });
});
