import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { BuildFolder } from './copy-sources.js';
import { parseDockerfile } from './dockerfile.js';

const top = mkdtempSync(join(tmpdir(), 'callbox-test-'));
const folder = join(top, 'project');
afterAll(() => rmSync(top, { recursive: true }));

for (const path of ['../secret', '.env', 'a.json', 'b.json', 'src/x', 'cache/junk', 'cache/keep']) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), '');
}
symlinkSync('../../secret', join(folder, 'src/out'));
symlinkSync('.env', join(folder, 'alias'));
writeFileSync(
  join(folder, '.dockerignore'),
  '\ufeff.env\r\n# a comment\r\ncache\r\n!cache/keep\r\n',
);

const find = (...patterns: string[]) => {
  const { files, single } = new BuildFolder(folder).find(patterns);
  return { names: [...files.keys()].sort(), single };
};

test('COPY takes what a folder holds, files by their names, and nothing that is ignored', () => {
  expect(find('src')).toEqual({ names: ['out', 'x'], single: undefined });
  expect(find('*.json', '/src/x')).toEqual({ names: ['a.json', 'b.json', 'x'], single: undefined });
  expect(find('a.j?on')).toEqual({ names: ['a.json'], single: 'a.json' });
  expect(find('cache')).toEqual({ names: ['keep'], single: undefined });
  expect(find('.').names.join(' ')).toBe(
    '.dockerignore a.json alias b.json cache cache/keep src src/out src/x',
  );
});

test.each([
  ['missing', 'is not in'],
  ['*.txt', 'is not in'],
  ['.env', 'leaves it out'],
  ['alias', 'leaves it out'],
  ['../secret', 'leads outside'],
  ['src/out', 'leads outside'],
])('COPY refuses the source %s', (pattern, reason) => {
  expect(() => find(pattern)).toThrow(reason);
});

test('the destination of a COPY, and the folder of a RUN, follow WORKDIR', () => {
  const lines = ['FROM debian', 'ARG TO=app', 'WORKDIR /work', 'WORKDIR $TO', 'COPY a b .'];
  const text = [...lines, 'COPY --chown=user:tty --chmod=755 ["a b", "../c"]', 'RUN ls'].join('\n');
  expect(parseDockerfile('Dockerfile', text, {}, {}).steps.slice(2)).toMatchObject([
    { line: 5, sources: ['a', 'b'], destination: '/work/app/' },
    { sources: ['a b'], destination: '/work/c', owner: 'user:tty', mode: '755' },
    { command: 'ls', folder: '/work/app' },
  ]);
});
