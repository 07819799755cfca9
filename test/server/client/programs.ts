// The SDK as it is built, in programs and pages of its users' kind.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { chromium } from 'playwright-core';
import { has } from '../../support/prerequisites.js';
import { afterTest, environment, newProxy, newSandbox, node, shared } from './support.js';

test('Node stays for output that is awaited, and exits though a subscription is left open', async () => {
  const { id } = await newSandbox();
  const program = `
    import { connect } from 'callbox/client';
    const sandbox = await connect().attach('${id}');
    const command = await sandbox.start('sleep 0.2; echo up; sleep 600');
    console.log((await command.output().next()).value.data.text.trim());`;
  const outcome = await node(['--input-type=module', '-e', program], environment());
  expect(outcome).toEqual({ failed: false, output: 'up\n' });
});

test("the browser's SDK is under 30 kB gzipped", () => {
  expect(gzipSync(readFileSync('dist/client/browser.js')).length).toBeLessThan(30_000);
});

if (has('chromium')) {
  test('the web app gives each visitor a sandbox, and the browser repeats no mutation', async () => {
    const proxy = await newProxy();
    const env = { ...environment(proxy.url), PORT: '0' };
    const app = spawn(process.execPath, ['examples/web-app/server.js'], { env });
    afterTest(() => app.kill());
    const [address] = /http\S+/.exec(await once(app.stdout, 'data'));
    const browser = await chromium.launch({ executablePath: '/usr/bin/chromium' });
    afterTest(() => browser.close());

    const page = await browser.newPage();
    const run = async (line) => {
      await page.getByLabel('Command').fill(line);
      await page.getByRole('button').click();
      await page.locator('button:enabled').waitFor();
      return Promise.all(['log', 'status'].map((role) => page.getByRole(role).textContent()));
    };
    await page.goto(address);
    expect(await run('cat hello.txt; echo "<b>é"; exit 3')).toEqual([
      'This sandbox is yours alone.\n<b>é\n',
      expect.stringContaining('3'),
    ]);

    proxy.loseAnswerWith('"startCommand"');
    expect((await run('echo ran >>count'))[1]).toContain('may or may not');
    expect((await run('until [ -s count ]; do sleep 0.01; done; cat count'))[0]).toBe('ran\n');

    await page.reload();
    expect((await run('ls'))[0]).toBe('hello.txt\n');

    // The bundle's own ways with bytes, which Node does not take.
    const bytes = await page.evaluate(`(async () => {
      const { attach } = await import('/callbox.js');
      await using sandbox = await attach(await (await fetch('/session', { method: 'POST' })).json());
      await sandbox.files.write('a', new Blob([Uint8Array.of(0, 255)]));
      const { stdout } = await sandbox.run('cat a - | tee b', { stdin: Uint8Array.of(128) });
      return [...stdout, ...(await sandbox.files.read('b'))];
    })()`);
    expect(bytes).toEqual([0, 255, 128, 0, 255, 128]);

    for (const { id } of await shared.callbox.sandboxes()) {
      await (await shared.callbox.attach(id)).destroy();
    }
  }, 120_000);
}
