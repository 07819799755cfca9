import { expect, test } from '@jest/globals';
import { countedNames, matchCases, readReport } from './match.js';

const read = (format, text) => readReport({ format }, Buffer.from(text));
const statuses = (format, text, names) =>
  matchCases(names, read(format, text))
    .map(({ status }) => status)
    .join(' ');

test.each([
  ['1..3\nok 1 - a\nnot ok 2 - b\n', 'passed failed missing'],
  ['\ufeffok 1 - a\r\n50%\r100%\r\nok 2 b\r\n\u2028\nok 3 - c', 'passed passed passed'],
  ['ok 1 - a # SKIP\nnot ok 2 - b # TODO\nok 3 - other', 'skipped skipped missing'],
  ['ok - a\nok - b\nnot ok 1 - a\nok 2 - b', 'failed passed missing'],
  ['size 3 ok 1 - a\npoppednot ok 2 - b\n# not ok 3 - c\ntook 3 c', 'passed failed missing'],
  ['ok 1 - a\nBail out!\nok 2 - b', 'passed missing missing'],
  ['ok 1 - t.c:Core:a: Passed\nnot ok 2 - t.c:Core:b: Assertion failed', 'passed failed missing'],
])('the TAP %j gives a, b and c the results: %s', (text, expected) => {
  expect(statuses('tap', text, ['a', 'b', 'c'])).toBe(expected);
});

test("a student's output with no line end leaves a subtest's cases in it", () => {
  const text = '# Subtest: s\n    ok 1 - a\nhello    ok 2 - b\n    ok 3 - c\n    1..3\nok 1 - s\n';

  expect(countedNames(read('tap', text))).toEqual(['s > a', 's > b', 's > c']);
});

test('a TAP case with no name goes by its number, and its diagnostics are its message', () => {
  const text =
    'ok\nnot ok\n# got 1\nnot ok 3 - c\n  ---\n  message: too big\n  ...\n1..3\n# failed 2\n';

  expect(read('tap', text)).toMatchObject([
    { name: '1', message: '' },
    { name: '2', message: '\ngot 1' },
    { name: 'c', message: 'too big' },
  ]);
});

test("Unity's cases are found in colour, after a student's output, and in the fixture's form", () => {
  const text = [
    'test/stack.c:12:test_push:\x1b[42mPASS\x1b[00m',
    'debug C:\\work\\stack.c:20:test_pop:FAIL: Expected 1 Was 2',
    'stack.c:31:test_later:IGNORE',
    'stack.c:40:test_sizes(1, "a:b"):PASS',
    'TEST(queue, adds) PASS',
    'TEST(queue, takes)queue.c:9::FAIL: Expected 3 Was 4',
    'TEST(queue, talks)hello',
    ' PASS',
    'queue.c:15:TEST(queue, quiet):FAIL: No',
    '-----------------------',
    '8 Tests 3 Failures 1 Ignored',
    'FAIL',
  ].join('\n');
  const cases = read('unity', text);

  expect(cases.map(({ name, status, message }) => `${name} ${status} ${message}`.trim())).toEqual([
    'test_push passed',
    'test_pop failed Expected 1 Was 2',
    'test_later skipped',
    'test_sizes(1, "a:b") passed',
    'TEST(queue, adds) passed',
    'TEST(queue, takes) failed Expected 3 Was 4',
    'TEST(queue, talks) passed',
    'TEST(queue, quiet) failed No',
  ]);
  expect(countedNames(cases)).not.toContain('test_later');
  expect(statuses('unity', text, ['queue.adds', 'takes'])).toBe('passed failed');
});

test.each([
  ['TEST(q, a)hello PASS\nTEST(q, b)one\ntwo PASS (0 ms)', 'passed passed missing'],
  ['TEST(q, a)mine PASS\nf.c:8::FAIL\nIGNORE_TEST(q, b)\nTEST(q, c) PASS', 'failed missing passed'],
  [
    "a.c:8:a:FAIL: Expected 'x' Was 'TEST(q, b) PASS'\n12:30:xa.c:9:c:PASS",
    'failed missing passed',
  ],
])("a student's output changes no verdict in Unity's %j", (text, expected) => {
  expect(statuses('unity', text, ['a', 'b', 'c'])).toBe(expected);
});

test("a Unity case's name may have spaces", () => {
  expect(countedNames(read('unity', 'a.c:40:adds two numbers:PASS'))).toEqual(['adds two numbers']);
});

test('a JUnit case can be named with its class or without', () => {
  const text =
    '<testsuite><testcase classname="A" name="a"/><testcase name="b"><error><![CDATA[1 < 2]]></error></testcase></testsuite>';

  expect(matchCases(['A.a', 'a', 'b'], read('junit', text))).toMatchObject([
    { status: 'passed' },
    { status: 'passed' },
    { status: 'failed', message: '1 < 2' },
  ]);
});

test.each([
  [
    'is cut short',
    'junit',
    '<testsuite><testcase name="a"/>',
    /is not valid JUnit XML: .*unclosed tag/,
  ],
  [
    'defines entities',
    'junit',
    '<!DOCTYPE a [<!ENTITY e SYSTEM "file:///etc/passwd">]><testcase name="&e;"/>',
    /undefined entity/,
  ],
  ['has no case', 'tap', 'hello\n', /has no case in TAP/],
  ['has too many cases', 'tap', 'ok\n'.repeat(2001), /may have 2000 cases/],
  ['has too many bytes', 'unity', 'x'.repeat((4 << 20) + 1), /may have 4 MiB/],
  [
    'would take minutes',
    'tap',
    `${' '.repeat(1 << 20)}\rx\nok\n${'    '.repeat(200_000)}ok\n`,
    /takes too long/,
  ],
])('a report that %s is refused with the reason', (_what, format, text, reason) => {
  expect(read(format, text)).toMatch(reason);
});
