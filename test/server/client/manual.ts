// The manual's TypeScript, as the files of a project. A block with no import is the SDK page's.
import { readFileSync } from 'node:fs';
import { expect } from '@jest/globals';
import { environment, node, shared } from './support.js';

const PRELUDE = `import { attach, connect, createSandbox, SandboxEndedError, succeeded } from 'callbox-client';
await using sandbox = await createSandbox();
`;

export const COMPILER_OPTIONS = {
  strict: true,
  target: 'ES2022',
  lib: ['ES2022', 'DOM'],
  module: 'NodeNext',
  types: [],
  rootDir: '.',
  skipDefaultLibCheck: true,
};

export const CLEAN = { failed: false, output: '' };

const BLOCKS = [
  'README.md',
  'docs/guide/programs.md',
  'docs/guide/web-apps.md',
  'docs/reference/sdk.md',
]
  .flatMap((page) => [...readFileSync(page, 'utf8').matchAll(/^```ts\n(.*?)^```/gms)])
  .map(([, code]) => (code.startsWith('import') ? code : PRELUDE + code));

/** The SDK has two names. Each block is run with the one that it imports. */
function blocksWith(sdk) {
  return BLOCKS.filter((code) => code.includes("'callbox-client'") === (sdk === 'callbox-client'));
}

export function manualFiles(sdk) {
  const blocks = blocksWith(sdk);
  return {
    ...Object.fromEntries(blocks.map((code, index) => [`${index}.ts`, code])),
    'main.js': blocks.map((_, index) => `await import('./${index}.js');`).join('\n'),
  };
}

/** The compiled project prints what the manual says, and leaves no sandbox. */
export async function expectManualToHold(sdk, folder) {
  const before = await shared.callbox.sandboxes();
  const { output } = await node([`${folder}/main.js`], environment());
  const promised = [
    ...blocksWith(sdk)
      .join('')
      .matchAll(/console\.log\(.*; \/\/ (.*)/g),
  ];
  expect(promised).not.toEqual([]);
  expect(output.split('\n').filter(Boolean)).toEqual(promised.map(([, line]) => line));
  expect(await shared.callbox.sandboxes()).toEqual(before);
}
