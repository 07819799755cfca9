// Users' TypeScript projects, compiled and run: the manual's code, and an app with a stock client.
// They are inside the checkout, so that Node finds the package by its own name.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { CLEAN, COMPILER_OPTIONS, expectManualToHold, manualFiles } from './manual.js';
import { node, shared } from './support.js';

const OPERATIONS = `
  mutation Start($calls: [Call!]!) {
    createSandbox { id }
    rmdir(path: "none") { errno }
    batch(calls: $calls) { results { ret ... on StatResult { stat { mode } } } }
    startCommand(command: { shell: "ls; echo done" }) { id }
  }
  subscription Output($command: ID!) { commandOutput(command: $command) { data { text } } }
  query Look($id: ID!) { sandbox(id: $id) { history { call } } }`;

const GENERATE = `
  import { readFileSync, writeFileSync } from 'node:fs';
  import { codegen } from '@graphql-codegen/core';
  import * as typedDocumentNode from '@graphql-codegen/typed-document-node';
  import * as operations from '@graphql-codegen/typescript-operations';
  import { parse } from 'graphql';

  const [filename, documents, scalars] = process.argv.slice(1);
  writeFileSync(filename, await codegen({
    filename,
    schema: parse(readFileSync('schema.graphql', 'utf8')),
    documents: [{ document: parse(documents) }],
    config: { scalars: JSON.parse(scalars), strictScalars: true, useTypeImports: true },
    plugins: [{ operations: {} }, { typedDocumentNode: {} }],
    pluginMap: { operations, typedDocumentNode },
  }));`;

const RUN = `
  import WebSocket from 'ws';
  import { main } from './app.js';
  console.log(JSON.stringify(await main(...process.argv.slice(2), WebSocket)));`;

const read = (path) => readFileSync(path, 'utf8');

describe('a project', () => {
  let root, compiled;

  function addProject(name, config, files = {}) {
    mkdirSync(join(root, name));
    const all = { ...files, 'tsconfig.json': JSON.stringify(config) };
    Object.entries(all).forEach(([file, text]) => writeFileSync(join(root, name, file), text));
    return join(root, name);
  }

  beforeAll(async () => {
    mkdirSync('.cache', { recursive: true });
    root = resolve(mkdtempSync('.cache/projects-'));

    const manual = addProject(
      'manual',
      { compilerOptions: COMPILER_OPTIONS },
      {
        ...manualFiles('callbox/client'),
        'misuse.ts': read('test/server/client/misuse.ts'),
      },
    );
    const stock = addProject(
      'stock',
      { compilerOptions: { ...COMPILER_OPTIONS, skipLibCheck: true } },
      {
        'app.ts': read('test/server/client/stock-app.ts'),
        'main.js': RUN,
      },
    );

    const [, scalars] = /^```json\n(.*?)^```/ms.exec(read('docs/reference/sdk.md'));
    const generating = [GENERATE, `${stock}/generated.ts`, OPERATIONS, scalars];
    expect(await node(['--input-type=module', '-e', ...generating])).toEqual(CLEAN);

    // One run for both, since most of the compiler's time goes on starting.
    compiled = await node(['node_modules/typescript-native/bin/tsc', '--build', manual, stock]);
  }, 240_000);

  afterAll(() => rmSync(root, { recursive: true }));

  test("compiles with the SDK's declarations and none of Node's, and each misuse does not", () => {
    expect(compiled).toEqual(CLEAN);
  });

  test("made of the manual's code prints what the manual says, and leaves no sandbox", async () => {
    await expectManualToHold('callbox/client', `${root}/manual`);
  });

  test('with Apollo Client and GraphQL Code Generator works, subscriptions included', async () => {
    const { output } = await node([`${root}/stock/main.js`, shared.server.url, shared.server.key]);
    expect(output).toMatch(/^\{/);
    const { id, ...seen } = JSON.parse(output);
    await (await shared.callbox.attach(id)).destroy();
    expect(seen).toEqual({
      errno: 'ENOENT',
      modes: [null, '0700'],
      output: 'a\ndone\n',
      history: ['rmdir', 'mkdir', 'stat'],
    });
  });
});
