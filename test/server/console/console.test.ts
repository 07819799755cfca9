// The console's tests are one file to Jest, so that they share a server. See `testOnce` for which run where.
import { readdirSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { BROWSERS } from '../../support/browsers.js';
import { has } from '../../support/prerequisites.js';
import { connections } from './connections.js';
import { drawing } from './drawing.js';
import { environments } from './environments.js';
import {
  ask,
  origin,
  page,
  server,
  startSandbox,
  testOnce,
  useBrowser,
  useServer,
  VIEWPORT,
} from './fixture.js';
import { keepingWork } from './keeping-work.js';
import { call, choose, field, panel, pick, press, sees, send, type } from './page.js';
import { stepping } from './stepping.js';

function firstSteps() {
  testOnce('the script is compressed for those who accept that', async () => {
    const get = (encodings) =>
      fetch(`${origin}/console/main.js`, { headers: { 'accept-encoding': encodings } });
    const [small, plain] = [await get('br, gzip;q=0.5'), await get('gzip;q=0, identity')];
    const size = ({ headers }) => Number(headers.get('content-length'));
    expect(size(small)).toBeLessThan(size(plain) / 2);
    expect((await small.text()) === (await plain.text())).toBe(true);
  });

  test('a wrong key is refused, and the link that the server prints signs in and leaves no key in the address', async () => {
    const response = await page.goto(origin);
    expect(response.headers()['content-security-policy']).toMatch(
      /^default-src 'none'(?!.*unsafe)/,
    );
    await page.getByLabel('Key or sandbox token').fill('wrong');
    await page.keyboard.press('Enter');
    await sees(page.getByRole('alert'), 'does not accept this key');

    await page.goto(/Console: +(\S+)/.exec(server.output.stdout)[1]);
    await press(page, 'Start a sandbox');
    await panel(page, 'Kernel').waitFor();
    expect(await page.evaluate('location.href')).toMatch(/^[^#?]*#sandbox=\w+$/);
  });

  test('by keyboard alone a call is found and made, its file is marked and shown as text, and its copy runs', async () => {
    const name = '<img src=x onerror=alert(1)>"\\';
    await page.keyboard.press('/');
    await page.keyboard.type('open\n');
    await page.getByRole('form', { name: 'open' }).getByLabel('path', { exact: true }).waitFor();
    await page.keyboard.insertText(name);
    for (const key of ['Tab', 'Tab', 'ArrowRight', 'Space']) {
      await page.keyboard.press(key);
    }
    await page.getByRole('checkbox', { name: 'O_CREAT' }).press('Space');
    await field(page, 'as').fill('f');
    await page.keyboard.press('Enter');
    await sees(panel(page, 'History'), 'O_WRONLY|O_CREAT, 0666) = 3');
    await page.getByRole('treeitem', { name: `${name} new` }).waitFor();

    await pick(page, 'write');
    await page.locator('datalist option[value=f]').waitFor({ state: 'attached' });
    await field(page, 'fd').fill('f');
    await page.getByLabel('How data is written').selectOption('escaped');
    await field(page, 'data').fill('<b>é\\x21\\n');
    expect(await send(page, 'write')).toContain('= 7');
    await page.getByRole('treeitem', { name: `${name} changed` }).waitFor();

    await press(page, 'Copy as GraphQL');
    await sees(page, 'Copied.');
    await page.getByRole('combobox', { name: 'Find a call' }).press('Control+v');
    const copied = await page.getByRole('combobox', { name: 'Find a call' }).inputValue();
    await page.keyboard.press('Escape');
    expect(await ask(copied)).toMatchObject({ write: { ret: 7 } });

    await page.getByRole('tree').press('ArrowDown');
    await page.keyboard.press('ArrowDown');
    await sees(page.getByRole('group', { name: 'Selected file' }), /^<b>é!\s<b>é!\s$/);
    expect(await page.locator('img').count()).toBe(0);

    expect(await call(page, 'mkdir', { path: name })).toMatch(/EEXIST[^]*already exists/);
    expect(await call(page, 'read', { fd: 'f', count: 'ten' })).toContain(
      'count: "ten" is not a whole number',
    );
    expect(await call(page, 'close', { fd: 'nobody' })).toContain('"nobody" is not bound');
  });

  testOnce(
    'blocked calls show who waits for whom, a deadlock is named, and a call finishes when it is woken',
    async () => {
      const id = await startSandbox();
      await call(page, 'pipe', { as: 'p' });
      await call(page, 'fork', { as: 'child' });
      expect(await call(page, 'read', { fd: 'p.0', count: '9' }, 'child')).toContain('blocked');
      const kernel = panel(page, 'Kernel');
      await sees(kernel.getByRole('img'), /needs pid \d+ to write/);
      expect(await kernel.locator('.line.waiting').count()).toBe(2);

      await call(page, 'write', { fd: 'p.1', data: 'hi' }, { index: 0 });
      await press(panel(page, 'History'), /read\(3, "hi", 9\) = 2 woke/);
      await sees(panel(page, 'History'), 'text: "hi"');

      await call(page, 'read', { fd: 'p.0', count: '9' }, 'child');
      await ask(`mutation { waitpid(sandbox: "${id}", pid: "child", waitMs: 0) { state } }`);
      await press(kernel, 'Text');
      await sees(kernel, /child \(.*\) is deadlocked: read\(3/);
      await sees(
        kernel,
        /fd 4 \(p\.1\): pipe:.*2 writers.*Shares its description with pid \d+ fd 4/,
      );

      await call(page, 'createProcess', { as: 'outsider' });
      const { sandbox } = await ask(`{ sandbox(id: "${id}") { processes { pid } } }`);
      await pick(page, 'kill');
      await field(page, 'pid').fill('child');
      await field(page, 'signal').selectOption('SIGKILL');
      await choose(page, 'outsider');
      await send(page, 'kill');
      await sees(panel(page, 'History'), new RegExp(`waitpid.* = ${sandbox.processes[1].pid}`));

      await pick(page, 'poll');
      await press(page, 'Add to fds');
      await field(page, 'fds[0].fd').fill('1');
      await page.getByRole('checkbox', { name: 'POLLOUT' }).check();
      expect(await send(page, 'poll')).toContain('revents=POLLOUT');
    },
  );

  test('the terminal runs a shell that follows its size, shows in the tree, survives a reload, and can be left', async () => {
    await startSandbox();
    const terminal = panel(page, 'Terminal');
    const columns = async (mark: string) => {
      await type(page, `echo ${mark}=$(stty size)\n`);
      const line = await terminal.getByText(new RegExp(`${mark}=\\d+ \\d+`)).innerText();
      return Number(/ (\d+)\s*$/.exec(line)[1]);
    };
    await press(terminal, 'Start a shell');
    await page.keyboard.type("printf '\\033[38;2;200;0;0mexact\\n' | tee typed\n");
    await page.getByRole('treeitem', { name: 'typed' }).waitFor();

    const narrow = await columns('before');
    await press(terminal, 'Enlarge Terminal');
    await page.waitForFunction('document.querySelector(".xterm-screen").clientWidth > 900');
    expect(await columns('after')).toBeGreaterThan(narrow);

    await page.keyboard.press('Shift+Tab');
    expect(await page.evaluate('document.activeElement.ariaLabel')).toBe('Shrink Terminal');

    await page.reload();
    await sees(terminal, /after=\d+/);
  });

  testOnce(
    'every example can be stepped through to the end, with its comments',
    async () => {
      const endings = {
        daemon: /survivors: inspect[^]*ppid: 1\n[^]*\/dev\/null/,
        'fifo-server': /"pong\\n", 100\) = 5/,
        'lock-deadlock': /EDEADLK[^]*childGetsFirst.*\n.*= 0/,
        'pass-descriptor': /EACCES[^]*"second", 100\) = 6/,
        pipeline: /WNOHANG\) = 0[^]*waitForTr.*\n.*= \d/,
        'producer-consumer': /"hello"[^]*"world"[^]*EINVAL/,
        'set-user-id': /EACCES[^]*EPERM[^]*"for root only"/,
        'tcp-echo': /ECONNREFUSED[^]*TIME_WAIT/,
      };
      const files = readdirSync('examples').filter((name) => name.endsWith('.graphql'));
      expect(Object.keys(endings).map((name) => `${name}.graphql`)).toEqual(files);

      const countSandboxes = async () => (await ask('{ sandboxes { id } }')).sandboxes.length;
      const before = await countSandboxes();

      await press(page, 'Examples');
      await press(page, /^pipeline/);
      await sees(page.locator('[aria-current=step]'), 'The pipe comes first');
      await page.keyboard.press('Enter');
      await sees(page.locator('[aria-current=step]'), 'The left side');

      for (const [name, ending] of Object.entries(endings)) {
        await press(page, 'All examples');
        await press(page, new RegExp(`^${name}`));
        await press(page, 'Run the rest');
        await page.getByRole('button', { name: 'Finished', exact: true }).waitFor();
        expect(await page.getByRole('log', { name }).innerText()).toMatch(ending);
      }
      expect(await countSandboxes()).toBe(before + 1);
    },
    180_000,
  );

  test('a port gets a link, and a narrow dark page needs no sideways scrolling', async () => {
    await startSandbox();
    await press(page, 'Previews');
    await page.getByLabel('Port').fill('8000');
    await page.keyboard.press('Enter');
    await page.getByRole('link', { name: /\.localhost/ }).waitFor();

    await press(page, 'Dark theme');
    await page.setViewportSize({ width: 380, height: 700 });
    await sees(page, 'Light theme');
    const overflow = await page
      .locator('html')
      .evaluate((root) => root.scrollWidth - root.clientWidth);
    expect(overflow).toBe(0);
  });

  testOnce(
    'a token opens its own sandbox and runs an example there, and an expiry is told',
    async () => {
      const { createSandbox, createSandboxToken } = await ask(
        'mutation { createSandbox { id } createSandboxToken { token } }',
      );
      await page.setViewportSize(VIEWPORT);
      await page.goto(`${origin}/#key=${createSandboxToken.token}`);
      await sees(page, createSandbox.id);
      expect(await page.getByRole('button', { name: 'Destroy' }).count()).toBe(0);

      await press(page, 'Examples');
      await press(page, /^set-user-id/);
      await press(page, 'Run the rest');
      await page.getByRole('button', { name: 'Finished', exact: true }).waitFor();
      expect(await page.getByRole('log').innerText()).toMatch(/EACCES[^]*EPERM[^]*"for root only"/);

      await ask(`mutation { extendSandbox(id: "${createSandbox.id}", ttlSeconds: 1) { id } }`);
      await sees(page.getByRole('alert'), 'It expired');
    },
  );
}

(has('root') ? describe : describe.skip)('the console', () => {
  useServer();

  for (const browser of BROWSERS) {
    (has(browser) ? describe : describe.skip)(`in ${browser}`, () => {
      useBrowser(browser);
      firstSteps();
      keepingWork();
      drawing();
      stepping();
      environments();
      connections();
    });
  }
});
