// The SDK's own package, as its users get it: packed, and installed in a project outside the checkout.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { chromium } from 'playwright-core';
import { runProgram, usersEnvironment } from '../../support/npm.js';
import { has } from '../../support/prerequisites.js';
import { CLEAN, COMPILER_OPTIONS, expectManualToHold, manualFiles } from './manual.js';
import { afterTest, newSandbox, node, shared } from './support.js';

const PAGE = `
import { attach, SandboxEndedError } from 'callbox-client';

const sandbox = await attach(JSON.parse(document.title));
await sandbox.files.write('a', 'hello');
let text = '';
for await (const { data } of await sandbox.start('cat a')) {
  text += data.text;
}
console.log(text);
await sandbox.run('sleep 600').catch((error) => console.log(error instanceof SandboxEndedError));
`;

const readJson = (...parts) => JSON.parse(readFileSync(join(...parts), 'utf8'));

describe("the SDK's own package", () => {
  let project, packed;

  beforeAll(async () => {
    project = mkdtempSync(join(tmpdir(), 'callbox-client-'));
    const files = {
      ...manualFiles('callbox-client'),
      'page.ts': PAGE,
      'package.json': '{ "private": true, "type": "module" }',
      'tsconfig.json': JSON.stringify({ compilerOptions: COMPILER_OPTIONS }),
    };
    Object.entries(files).forEach(([name, text]) => writeFileSync(join(project, name), text));

    const npm = (...args) => runProgram('npm', args, { cwd: project, env: usersEnvironment });
    [packed] = JSON.parse(await npm('pack', '--json', resolve('sdks/javascript')));
    // With a copy of the checkout's ws, so that no registry is needed.
    const offline = ['--offline', '--no-audit', '--install-links', resolve('node_modules/ws')];
    await npm('install', ...offline, `./${packed.filename}`);
  }, 240_000);

  afterAll(() => rmSync(project, { recursive: true }));

  test("has the server's version and none of its code, and brings only ws", () => {
    const own = readJson(project, 'node_modules/callbox-client/package.json');
    const { version, dependencies } = readJson('package.json');
    expect([own.version, own.dependencies]).toEqual([version, { ws: dependencies.ws }]);
    expect(readdirSync(join(project, 'node_modules')).sort()).toEqual([
      '.package-lock.json',
      'callbox-client',
      'ws',
    ]);

    const sourceOf = (path) =>
      path.replace(/^dist\/(node|types)\/(.*?)(\.js|\.d\.ts)$/, 'libs/client/src/$2.ts');
    const paths = packed.files.map(({ path }) => sourceOf(path));
    const others = paths.filter((path) => !path.startsWith('libs/') || !existsSync(path));
    expect(others.sort()).toEqual(['dist/browser.js', 'package.json']);
  });

  test("compiles and runs the manual's code", async () => {
    expect(await node(['node_modules/typescript-native/bin/tsc', '-p', project])).toEqual(CLEAN);
    await expectManualToHold('callbox-client', project);
  }, 240_000);

  test('can be required from CommonJS', async () => {
    const path = join(project, 'required.cjs');
    writeFileSync(path, "console.log(typeof require('callbox-client').connect);");
    expect(await node([path])).toEqual({ failed: false, output: 'function\n' });
  });

  if (has('chromium')) {
    test('works in a page that a bundler has built', async () => {
      const bundling = ['--bundle', '--format=esm', 'page.ts'];
      const bundle = await runProgram(resolve('node_modules/.bin/esbuild'), bundling, {
        cwd: project,
      });
      const browser = await chromium.launch({ executablePath: '/usr/bin/chromium' });
      afterTest(() => browser.close());

      const sandbox = await newSandbox();
      const session = { url: shared.server.url, token: (await sandbox.createToken()).token };
      const page = await browser.newPage();
      const logged = async (action) =>
        (
          await Promise.all([
            page.waitForEvent('console', (line) => line.type() === 'log'),
            action(),
          ])
        )[0].text();
      await page.goto(`${shared.server.url}/healthz`);
      await page.setContent(`<title>${JSON.stringify(session)}</title>`);

      expect(await logged(() => page.addScriptTag({ type: 'module', content: bundle }))).toBe(
        'hello',
      );
      expect(await logged(() => sandbox.destroy())).toBe('true');
    }, 120_000);
  }
});
