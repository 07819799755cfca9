import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { Ajv } from 'ajv';
import { parse as parseYaml } from 'yaml';
import { readAssignment } from './disk.js';
import { parseAssignment } from './parse.js';
import { printedJsonSchema } from './schema.js';
import { starterFiles } from './starter.js';

const FILES = [
  { path: 'starter/io.h', data: Buffer.from('header') },
  { path: 'starter/bin/check', data: Buffer.from('#!/bin/sh') },
];

const parse = (source) => parseAssignment({ source: Buffer.from(source), files: FILES });
const withTest = (...lines) =>
  ['name: A', 'tests:', '  - name: a', ...lines.map((line) => `    ${line}`)].join('\n');

test('a BOM, CRLF and UTF-16 change nothing', () => {
  const text = withTest(
    'run: echo é',
    'stdin: |',
    '  one',
    '  two',
    'files: [{ path: a, data: x, mode: 0644 }]',
  );
  const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;

  for (const bytes of [
    windows,
    Buffer.from(windows, 'utf16le'),
    Buffer.from(windows, 'utf16le').swap16(),
    Buffer.from(text, 'utf16le'),
  ]) {
    expect(parse(bytes)).toEqual(parse(text));
  }
  expect(parse(text).tests[0].steps[0].program.stdin.toString()).toBe('one\ntwo\n');
  expect(() => parse(Buffer.from(text, 'latin1'))).toThrow(/Save it as UTF-8/);
});

test.each(['0640', '640', '"0640"', '0o640'])('the mode %s is octal', (mode) => {
  expect(
    parse(withTest('run: a', `files: [{ path: a, data: 1.50, mode: ${mode} }]`)).tests[0].files,
  ).toEqual([{ path: 'a', data: Buffer.from('1.50'), mode: 0o640, isProtected: false }]);
});

test('a folder is provided whole, and a script in it can be run', () => {
  const { provide } = parse(
    `provide: [starter/, { from: .\\starter\\io.h, writable: true }]\n${withTest('run: a')}`,
  );

  expect(provide.map(({ path, mode, isProtected }) => [path, mode, isProtected])).toEqual([
    ['starter/io.h', 0o644, true],
    ['starter/bin/check', 0o755, true],
    ['io.h', 0o644, false],
  ]);
});

test('tests can share their parts through anchors', () => {
  const { tests } = parse(
    'name: A\ntests:\n  - &a { name: a, run: x, points: 2 }\n  - { <<: *a, name: b }',
  );
  expect(tests.map(({ name, points }) => [name, points])).toEqual([
    ['a', 2],
    ['b', 2],
  ]);
});

test.each([
  [
    ['run: a', 'expect:', '  exitcode: 0'],
    /line 6: tests\[0\].expect.exitcode: There is no such key. Did you mean "exitCode"\?$/,
  ],
  [['run: a', 'expect: { stdout: { banana: a } }'], /line 5: .*The keys here are equals, file, /],
  [['run: a', 'expect:', '  stdout:'], /line 6: stdout has no value/],
  [['run: a', 'points: many'], /line 5: tests\[0\].points: It must be a number from 0/],
  [['run: a', 'visibility: hiden'], /line 5: .*Did you mean "hidden"/],
  [['run: [a]'], /line 4: tests\[0\].run: It must be text/],
  [['run: a', 'run: b'], /line 5: This is not valid YAML.*unique/],
  [['run:\u00a0a', 'points: 1'], /line 4: It has a no-break space/],
  [['run: "a'], /line 4: This is not valid YAML/],
  [['points: 1'], /line 3: tests\[0\]: A test needs "run"/],
  [['run: a', 'limits: { cpuMs: 0 }'], /line 5: .*from 1 to/],
  [['run: a', 'files:', '  - { path: ../a, data: b }'], /line 6: .*path below \/work/],
  [['run: a', 'files: [{ path: a, data: b, mode: 999 }]'], /line 5: .*not a mode/],
  [['run: a', 'files: [{ path: a }]'], /line 5: .*needs "from"/],
  [['run: a', 'stdin: { file: gone }'], /line 5: .*"gone" is not among/],
  [['run: a', 'stdin: { file: starter }'], /line 5: .*is a folder/],
  [['run: a', 'expect: { stdout: { matches: "(" } }'], /line 5: .*regular expression/],
  [['run: a', 'expect: { calls: { forbid: [frok] } }'], /line 5: .*"fork"/],
  [['run: a', 'faults: [{ call: write }]'], /line 5: .*exactly one of errno and maxBytes/],
  [['run: a', 'faults: [{ errno: EIO }]'], /line 5: tests\[0\].faults\[0\].call: It is missing/],
  [
    ['run: a', 'visibility: hidden\n  - { name: b, run: b, dependsOn: a }'],
    /line 6: .*sooner than "a"/,
  ],
  [['run: a', 'dependsOn: [a]'], /line 5: .*No earlier test is named "a"/],
  [['steps:', '  - run: a', '  - type: b'], /line 6: tests\[0\].steps\[1\]: No program is running/],
  [
    ['steps:', '  - { start: a, as: server }', '  - finish: sever'],
    /line 6: .*Did you mean "server"/,
  ],
  [
    ['steps:', '  - { start: a, expect: { exitCode: 0 } }'],
    /line 5: .*"expect" does not go with "start"/,
  ],
  [['run: a', 'expect: { exitCode: -1 }'], /line 5: .*from 0 to 255/],
  [['run: a', 'steps: [{ finish: main }]'], /line 5: .*finished after the last step/],
  [['steps:', '  - call: { opne: { path: a } }'], /line 5: .*Did you mean "open"/],
  [
    ['steps:', '  - call:', '      open:', '        path: a', '        flags: [O_RDWRR]'],
    /line 8: .*open.flags\[0\]: .*Did you mean "O_RDWR"/,
  ],
  [['steps:', '  - call: { close: {} }'], /line 5: .*close.fd: It is missing/],
  [['steps:', '  - call: { getpid: {} }', '    result: { rt: 1 }'], /line 6: .*Did you mean "ret"/],
])('the mistake in %j is reported with its line', (lines, message) => {
  expect(() => parse(withTest(...lines))).toThrow(message);
});

test('a file with no tests, two alike, a later format or exploding aliases is refused', () => {
  const levels = Array.from(
    { length: 12 },
    (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n}, `.repeat(9)}]`,
  );

  expect(() => parse('')).toThrow(/name: It is missing/);
  expect(() => parse('name: A')).toThrow(/no tests/);
  expect(() => parse(`${withTest('run: a')}\n  - { name: a, run: b }`)).toThrow(
    /line 5: .*Another test/,
  );
  expect(() => parse(`format: 2\n${withTest('run: a')}`)).toThrow(/line 1: format/);
  expect(() => parse(['a0: &a0 x', ...levels].join('\n'))).toThrow(/alias/);
});

test('what is read from a disk is all that a server needs', () => {
  const { assignment, bundle } = readAssignment('examples/assignments/shell');

  expect(bundle.files.map(({ path }) => path)).toEqual(['words.h']);
  expect(parseAssignment(bundle)).toEqual(assignment);
});

test('the JSON Schema is current', () => {
  expect(readFileSync('assignment.schema.json', 'utf8')).toBe(printedJsonSchema());
});

test('the JSON Schema takes the examples and the starter, as an editor reads them, and refuses a typo', () => {
  const validate = new Ajv({ allowUnionTypes: true, strictTypes: false }).compile(
    JSON.parse(printedJsonSchema()),
  );
  const mistakesIn = (source) =>
    validate(parseYaml(source, { merge: true })) ? [] : validate.errors;

  for (const name of ['copier', 'queue', 'shell']) {
    expect(
      mistakesIn(readFileSync(`examples/assignments/${name}/assignment.yaml`, 'utf8')),
    ).toEqual([]);
  }
  expect(mistakesIn(starterFiles('a.yaml')['a.yaml'])).toEqual([]);
  expect(mistakesIn(withTest('rn: a'))).toMatchObject([{ params: { additionalProperty: 'rn' } }]);
});

test.each([
  [
    'tests: [{ name: a, run: a, cases: tap }]',
    /cases: To know which cases count, it needs "names", or/,
  ],
  [
    'tests: [{ name: a, run: a, expect: { likeSolution: stdout } }]',
    /likeSolution: It needs the assignment's "solution"/,
  ],
  [
    'solution: s\ntests: [{ name: a, run: a, expect: { likeSolution: stdout, stdout: x } }]',
    /stdout: "likeSolution" already says/,
  ],
  [
    'tests: [{ name: a, run: a, expect: { stdout: { anyOrder: true } } }]',
    /stdout: It needs one of equals/,
  ],
  [
    'solution: s\ntests: [{ name: a, run: a, cases: tap, checker: { run: b } }]',
    /both cases and checker/,
  ],
  [
    'tests: [{ name: a, run: a, checker: { run: b, files: [{ path: stdout, data: x }] } }]',
    /are taken/,
  ],
  [
    'solution: s\nprovide: [.]\ntests: [{ name: a, run: a }]',
    /solution: It is also under "provide"/,
  ],
  [
    'tests: [{ name: a, run: a, files: [judge.py], checker: { run: python3 judge.py, files: [judge.py] } }]',
    /checker: "judge.py" is also under/,
  ],
])('the scoring in %j is refused', (keys, message) => {
  const files = ['s/a.c', 'judge.py'].map((path) => ({ path, data: Buffer.from(path) }));

  expect(() => parseAssignment({ source: Buffer.from(`name: A\n${keys}`), files })).toThrow(
    message,
  );
});
