import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { programPath } from '#runtimes';
import { compileC } from '../../tools/compile-c.js';

const folder = mkdtempSync(join(tmpdir(), 'callbox-hardening-'));
afterAll(() => rmSync(folder, { recursive: true }));

test.each(['helper', 'launcher'])('the %s is a static PIE with every hardening', (name) => {
  const read = (...command) =>
    execFileSync(command[0], [...command.slice(1), programPath(name)], {
      encoding: 'utf8',
      env: { PATH: process.env.PATH },
    });
  const headers = read('readelf', '--wide', '--file-header', '--segments', '--dynamic');

  expect(headers).toMatch(/Type: +DYN/);
  expect(headers).not.toMatch(/INTERP|NEEDED/);
  expect(headers).toMatch(/GNU_RELRO/);
  expect(headers).toMatch(/BIND_NOW/);
  expect(headers).toMatch(/GNU_STACK.* RW /);
});

function build(name, source) {
  const output = join(folder, name);
  writeFileSync(`${output}.c`, `#include <string.h>\n#include <unistd.h>\n${source}`);
  compileC({ sources: [`${output}.c`], output, compiler: 'cc -D_FORTIFY_SOURCE=2' });
  return () => execFileSync(output, ['x'.repeat(64)], { stdio: 'pipe', cwd: folder });
}

test("a warning does not fail a user's build", () => {
  expect(build('warns', 'int main(void) { write(1, "ran", 3); }')().toString()).toBe('ran');
});

test.each([
  ['buffer overflow detected', 'strcpy(name, words[1]);'],
  ['stack smashing detected', 'for (volatile char *to = name; *words[1];) *to++ = *words[1]++;'],
])('with the flags of our programs, an overrun ends in "%s"', (message, overrun) => {
  const run = build(
    message.split(' ')[0],
    `int main(int count, char **words) { char name[8]; ${overrun} return access(name, count); }`,
  );
  expect(run).toThrow(message);
});
