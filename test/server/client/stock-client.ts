import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { newProject, node, tsc } from './compiler.js';
import { shared } from './support.js';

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

test('Apollo Client works with what GraphQL Code Generator makes of the schema, subscriptions included', async () => {
  const app = readFileSync('test/server/client/stock-app.ts', 'utf8');
  const folder = newProject({ 'app.ts': app }, { skipLibCheck: true });
  const [, scalars] = /^```json\n(.*?)^```/ms.exec(readFileSync('docs/sdk.md', 'utf8'));
  const generating = [GENERATE, `${folder}/generated.ts`, OPERATIONS, scalars];
  const clean = { failed: false, output: '' };
  expect(await node(['--input-type=module', '-e', ...generating])).toEqual(clean);
  expect(await tsc('-p', folder)).toEqual(clean);

  writeFileSync(`${folder}/run.js`, RUN);
  const { output } = await node([`${folder}/run.js`, shared.server.url, shared.server.key]);
  expect(output).toMatch(/^\{/);
  const { id, ...seen } = JSON.parse(output);
  await (await shared.callbox.attach(id)).destroy();
  expect(seen).toEqual({
    errno: 'ENOENT',
    modes: [null, '0700'],
    output: 'a\ndone\n',
    history: ['rmdir', 'mkdir', 'stat'],
  });
}, 180_000);
