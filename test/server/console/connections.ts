// The console behind a proxy: one that breaks, and the real one for TLS.
import { expect, test } from '@jest/globals';
import { startNginx } from '../../support/nginx.js';
import { has } from '../../support/prerequisites.js';
import { startProxy } from '../client/proxy.js';
import { ask, page, server, startSandbox, testOnce, tlsPort } from './fixture.js';
import { call, panel, press, sees, type } from './page.js';

async function behindProxy(work) {
  const proxy = await startProxy(server.url);
  try {
    await work(proxy, await startSandbox(proxy.url));
  } finally {
    await page.goto('about:blank');
    await proxy.close();
  }
}

const notice = () =>
  page.getByRole('alert').getByText('The server is not answering.', { exact: true });

export function connections() {
  testOnce(
    'an outage is reported only while it lasts, and keys typed during it reach the same shell',
    () =>
      behindProxy(async (proxy) => {
        await press(page, 'Start a shell');
        await type(page, 'n=41; echo ready$n\n');
        await sees(page, 'ready41');

        await type(page, 'echo be');
        await proxy.close();
        await type(page, 'fore');
        await notice().waitFor();
        expect(await call(page, 'getpid')).toBe(
          'The server is not answering, so this was not done.',
        );
        await proxy.reopen();
        await page.getByText('not answering').first().waitFor({ state: 'detached' });

        await type(page, '$n; >back$((n+1))\n');
        await sees(page, 'before41');
        await page.getByRole('treeitem', { name: 'back42' }).waitFor();
      }),
  );

  test('a call or a key whose answer is lost takes effect once, and the call still shows its result', () =>
    behindProxy(async (proxy, id) => {
      proxy.loseAnswerWith('"answer"');
      expect(await call(page, 'pipe', { as: 'p' })).toContain('[3, 4]');
      await sees(panel(page, 'Kernel'), 'p.1');
      const { sandbox } = await ask(`{ sandbox(id: "${id}") { history { call } } }`);
      expect(sandbox.history).toEqual([{ call: 'pipe' }]);

      await press(page, 'Start a shell');
      await type(page, 'echo $((1');
      await sees(page, 'echo $((1');
      proxy.loseAnswerWith('"sendInput"');
      await type(page, '2*2))x\n');
      await sees(page, /^24x/);
      expect(proxy.lost).toBe(2);
    }));

  testOnce('a server that hangs is reported', () =>
    behindProxy(async (proxy) => {
      proxy.goSilent();
      await notice().waitFor();
      proxy.cutAll();
      await notice().waitFor({ state: 'detached' });
    }),
  );

  (has('nginx') ? test : test.skip)(
    'behind the TLS proxy, a preview opens from its link',
    async () => {
      const nginx = await startNginx(server.url, tlsPort);
      try {
        const id = await startSandbox(`https://127.0.0.1:${tlsPort}`);
        await ask(`mutation { batch(sandbox: "${id}", calls: [
        { socket: { domain: AF_INET, type: SOCK_STREAM, as: "listener" } }
        { bind: { fd: "listener", address: { host: "127.0.0.1", port: 8000 } } }
        { listen: { fd: "listener" } }
      ]) { roundTrips } }`);
        await press(page, 'Previews');
        await page.getByLabel('Port').fill('8000');
        await page.keyboard.press('Enter');
        const opening = page.context().waitForEvent('page');
        await page.getByRole('link', { name: /^https:.*\.previews\.localhost/ }).click();

        const html = '<link rel=icon href=data:,>served from inside';
        const response = `HTTP/1.0 200 OK\\r\\nContent-Type: text/html\\r\\n\\r\\n${html}`;
        await ask(`mutation { batch(sandbox: "${id}", calls: [
        { accept: { fd: "listener", as: "visitor", waitMs: 30000 } }
        { read: { fd: "visitor", count: 10000 } }
        { write: { fd: "visitor", data: "${response}" } }
        { close: { fd: "visitor" } }
      ]) { roundTrips } }`);
        const preview = await opening;
        await sees(preview, 'served from inside');
        expect(await preview.evaluate('[isSecureContext, opener]')).toEqual([true, null]);
        await preview.close();
      } finally {
        await page.goto('about:blank');
        await nginx.stop();
      }
    },
  );
}
