// The SDK as it is built, in programs and pages of its users' kind.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { chromium } from 'playwright-core';
import { listen } from '../../support/mirror.js';
import { has } from '../../support/prerequisites.js';
import { afterTest, environment, newProxy, newSandbox, node } from './support.js';

const BUNDLE = 'dist/client/browser.js';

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
  expect(gzipSync(readFileSync(BUNDLE)).length).toBeLessThan(30_000);
});

if (has('chromium')) {
  test('a browser repeats no mutation, and keeps bytes whole', async () => {
    const [proxy, owned] = [await newProxy(), await newSandbox()];
    const site = createServer(({ url }, response) =>
      url === '/callbox.js'
        ? response.setHeader('content-type', 'text/javascript').end(readFileSync(BUNDLE))
        : response.setHeader('content-type', 'text/html').end(),
    );
    afterTest(() => site.close());
    const browser = await chromium.launch({ executablePath: '/usr/bin/chromium' });
    afterTest(() => browser.close());

    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${await listen(site)}`);
    const session = JSON.stringify({ url: proxy.url, ...(await owned.createToken()) });
    const inPage = (code) =>
      page.evaluate(`(async () => {
        window.sandbox ??= await (await import('/callbox.js')).attach(${session});
        ${code}
      })()`);

    // The bundle's own ways with bytes, which Node does not take.
    const bytes = await inPage(`
      await sandbox.files.write('a', new Blob([Uint8Array.of(0, 255)]));
      const { stdout } = await sandbox.run('cat a - | tee b', { stdin: Uint8Array.of(128) });
      return [...stdout, ...(await sandbox.files.read('b'))];`);
    expect(bytes).toEqual([0, 255, 128, 0, 255, 128]);

    proxy.loseAnswerWith('"startCommand"');
    await expect(inPage(`await sandbox.start('echo ran >>count')`)).rejects.toThrow(
      'may or may not',
    );
    const { stdout } = await owned.run('until [ -s count ]; do sleep 0.01; done; cat count');
    expect(stdout.text).toBe('ran\n');
  }, 120_000);
}
