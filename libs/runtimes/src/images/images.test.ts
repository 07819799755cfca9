import { text } from 'node:stream/consumers';
import { expect, test } from '@jest/globals';
import { findContexts } from './contexts.js';
import { parseDockerfile } from './dockerfile.js';
import { planBuild } from './mmdebstrap.js';
import { allowsPull } from './pull-policy.js';
import { outputOf } from './tool.js';

const parse = (text: string, args = {}) =>
  parseDockerfile('Dockerfile', text, args, { PATH: '/bin' });

test("mmdebstrap gets the packages, steps and variables of our Dockerfiles and of their base's", () => {
  const plan = (name: string, args = {}) =>
    planBuild(findContexts(name, undefined, args), '/scratch');
  const packagesOf = ({ options }) =>
    options.flatMap((option) => /^--include=(.*)/.exec(option)?.[1] ?? []);

  expect(packagesOf(plan('callbox/c'))).toEqual(
    expect.arrayContaining(['procps', 'gcc', 'make', 'gdb']),
  );
  expect(packagesOf(plan('c', { PACKAGES: 'clang' }))).toEqual([
    ...packagesOf(plan('base')),
    'clang',
  ]);
  expect(packagesOf(plan('python'))).toContain('python3');
  expect(plan('python').environment).toContain('PYTHONUNBUFFERED=1');
  expect(plan('python').options.join()).toContain('user:x:1000');
});

test('a Dockerfile is read as Docker reads it', () => {
  const lines = [
    'ARG TAG=12',
    'from debian:${TAG}',
    'ARG TAG',
    'ARG PACKAGES="one \\',
    '  # a comment',
    '  two"',
    'RUN before',
    `ENV PATH=/opt/$TAG:$PATH A="x \\"y\\" \\$z" B='$TAG' C=a\\ b`,
    'CMD ["ignored"]',
  ];
  expect(parse(lines.join('\r\n'), { TAG: '13' })).toMatchObject({
    base: 'debian:13',
    packages: ['one', 'two'],
    steps: [{ command: 'before', variables: { TAG: '13', PATH: '/bin' } }],
    environment: { PATH: '/opt/13:/bin', A: 'x "y" $z', B: '$TAG', C: 'a b' },
  });
});

test.each([
  ['ADD a b', 'ADD is not understood'],
  ['COPY a', 'and then a destination'],
  ['COPY --from=other a b', 'not --from=other'],
  ['COPY --chown=a;b a b', 'not --chown=a;b'],
  ['FROM other', 'one FROM'],
  ['RUN apt-get install -y ed', 'ARG PACKAGES'],
  ['RUN ["true"]', 'plain shell'],
  ['ENV A b', 'NAME=value'],
  ['ENV A="b', 'not closed'],
  ['ENV A=${B:-c}', 'can be expanded'],
])('the line %j is refused by number', (line, reason) => {
  expect(() => parse(`FROM debian\n\n${line}`)).toThrow(
    new RegExp(`line 3: .*${reason}.*--with docker`),
  );
});

test.each([
  ['python', 'python:3', true],
  ['python', 'python-evil', false],
  ['python:3*', 'python:3.13-slim', true],
  ['python:3*', 'python', false],
  ['python:*', 'python:5000/other', false],
  ['python:3', `python:3@sha256:${'0'.repeat(64)}`, false],
  ['*', 'registry.test/a', false],
  ['registry.test/*', 'registry.test/a:1', true],
  ['registry.test/*', 'registry-test/a', false],
  ['registry.test/*', 'registry.test/a/b', false],
  ['registry.test:5000/**', 'registry.test:5000/a/b:1', true],
])('whether the pattern %s allows %s is %s', (pattern, name, isAllowed) => {
  expect(allowsPull([pattern], name)).toBe(isAllowed);
});

test("a failed tool's summary has the error that says why, however much follows it", async () => {
  const why = "update-alternatives: error: error creating symbolic link 'java.1.gz'";
  const script = `exec >&2; echo Setting up libgpg-error-dev; echo "$0"; seq 50; exit 3`;
  await expect(text(outputOf('sh', ['-c', script, why]))).rejects.toThrow(
    ['sh failed with status 3:', why, '...', 41, 42].join('\n  '),
  );
});
