// When one of these fails, run `npm run generate`.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { ABIS, ARCHITECTURES, errnoMessage } from '#syscalls';
import { printedSchema } from '../../apps/api/src/schema.js';
import { readAbi, readErrnoMessages } from '../../tools/generate/abi.js';
import { clientFiles } from '../../tools/generate/client.js';
import { pythonFiles } from '../../tools/generate/python/files.js';
import { referenceFiles } from '../../tools/generate/reference.js';
import { has } from '../support/prerequisites.js';

test('schema.graphql is the schema that the code defines', () => {
  expect(readFileSync('schema.graphql', 'utf8')).toBe(printedSchema());
});

test('the call reference is what the catalog says, and has no page beyond that', () => {
  const paths = readdirSync('docs/reference/calls').map((name) => `docs/reference/calls/${name}`);
  const committed = Object.fromEntries(paths.map((path) => [path, readFileSync(path, 'utf8')]));
  expect(committed).toEqual(referenceFiles());
});

test("the SDKs' types, methods and tables are what the catalog and the schema say", () => {
  for (const [path, content] of Object.entries({ ...clientFiles(), ...pythonFiles() })) {
    expect(readFileSync(path, 'utf8')).toBe(content);
  }
});

test('both architectures have the same errnos', () => {
  expect(ABIS.arm64.data.errnos).toEqual(ABIS.x86_64.data.errnos);
});

if (has('crossCompilers')) {
  test.each(ARCHITECTURES)('the ABI of %s is what its headers say', (architecture) => {
    const { syscalls, errnos, ...used } = ABIS[architecture].data;
    const { syscalls: freshSyscalls, errnos: freshErrnos, ...fresh } = readAbi(architecture);

    expect(used).toEqual(fresh);
    // Newer headers only ever add to these two.
    expect(freshSyscalls).toMatchObject(syscalls);
    expect(freshErrnos).toMatchObject(errnos);
  });

  test('the message of each errno is what strerror says', () => {
    const { errnos } = ABIS.x86_64.data;
    const ours = Object.fromEntries(Object.keys(errnos).map((name) => [name, errnoMessage(name)]));
    expect(ours).toEqual(readErrnoMessages(errnos));
  });
}
