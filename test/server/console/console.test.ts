// One server and one browser for all of it.
import { readdirSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { type Browser, chromium, type Page } from 'playwright-core';
import { has } from '../../support/prerequisites.js';
import { startServer, type TestServer } from '../../support/server.js';
import { startProxy } from '../client/proxy.js';
import { call, field, panel, pick, press, sees, send } from './page.js';

let server: TestServer;
let browser: Browser;
let page: Page;
let origin: string;

/** Errors in the page, breaches of its policy, and requests that should not have been made. */
const faults: string[] = [];

async function ask(query: string) {
  const response = await fetch(server.url, {
    method: 'POST',
    headers: { authorization: `Bearer ${server.key}`, 'content-type': 'application/json' },
    body: JSON.stringify({ query }),
  });
  const { data, errors } = await response.json();
  expect(errors).toBeUndefined();
  return data;
}

async function startSandbox() {
  await press(page, 'Sandboxes');
  await press(page, 'Start a sandbox');
  return page.locator('.sandbox-name code').innerText();
}

(has('chromium') && has('root') ? describe : describe.skip)('the console', () => {
  beforeAll(async () => {
    [server, browser] = await Promise.all([
      startServer({ CALLBOX_API_KEY: '', CALLBOX_NETWORK_ALLOW: 'packages.test' }),
      chromium.launch({ executablePath: '/usr/bin/chromium' }),
    ]);
    origin = new URL(server.url).origin;
    page = await browser.newPage({
      viewport: { width: 1366, height: 768 },
      permissions: ['clipboard-read', 'clipboard-write'],
      reducedMotion: 'reduce',
    });
    page.setDefaultTimeout(50_000);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => {
      if (message.type() === 'error' && !message.text().startsWith('WebSocket connection')) {
        faults.push(message.text());
      }
    });
    page.on('request', (request) => {
      if (!request.url().startsWith(origin) || request.url().includes('?')) {
        faults.push(request.url());
      }
    });
  });

  afterEach(() => expect(faults.splice(0)).toEqual([]));

  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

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
    expect(page.url()).toBe(`${origin}/`);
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
    const copied = await page.evaluate('navigator.clipboard.readText()');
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

  test('blocked calls show who waits for whom, a deadlock is named, and a call finishes when it is woken', async () => {
    const id = await startSandbox();
    await call(page, 'pipe', { as: 'p' });
    await call(page, 'fork', { as: 'child' });
    expect(await call(page, 'read', { fd: 'p.0', count: '9' }, 'child')).toContain('blocked');
    const kernel = panel(page, 'Kernel');
    await sees(kernel.getByRole('img'), /needs pid \d+ or \d+ to write/);
    expect(await kernel.locator('.line.waiting').count()).toBe(2);

    await call(page, 'write', { fd: 'p.1', data: 'hi' }, { index: 0 });
    await press(panel(page, 'History'), /read\(3, "hi", 9\) = 2 woke/);
    await sees(panel(page, 'History'), 'text: "hi"');

    await call(page, 'read', { fd: 'p.0', count: '9' }, 'child');
    await ask(`mutation { waitpid(sandbox: "${id}", pid: "child", waitMs: 0) { state } }`);
    await press(kernel, 'Text');
    await sees(kernel, /child \(.*\) is deadlocked: read\(3/);
    await sees(kernel, /fd 4 \(p\.1\): pipe:.*2 writers.*Shares its description with pid \d+ fd 4/);

    await call(page, 'createProcess', { as: 'outsider' });
    const { sandbox } = await ask(`{ sandbox(id: "${id}") { processes { pid } } }`);
    await pick(page, 'kill');
    await field(page, 'pid').fill('child');
    await field(page, 'signal').selectOption('SIGKILL');
    await page.getByRole('combobox', { name: 'process', exact: true }).selectOption('outsider');
    await send(page, 'kill');
    await sees(panel(page, 'History'), new RegExp(`waitpid.* = ${sandbox.processes[1].pid}`));

    await pick(page, 'poll');
    await press(page, 'Add to fds');
    await field(page, 'fds[0].fd').fill('1');
    await page.getByRole('checkbox', { name: 'POLLOUT' }).check();
    expect(await send(page, 'poll')).toContain('revents=POLLOUT');
  });

  test('the terminal runs a shell that follows its size, shows in the tree, survives a reload, and can be left', async () => {
    const terminal = panel(page, 'Terminal');
    const columns = async (mark: string) => {
      await page.locator('.xterm textarea').focus();
      await page.keyboard.insertText(`echo ${mark}=$(stty size)`);
      await page.keyboard.press('Enter');
      const line = await terminal.getByText(new RegExp(`${mark}=\\d+ \\d+`)).innerText();
      return Number(/ (\d+)\s*$/.exec(line)[1]);
    };
    await press(terminal, 'Start a shell');
    await page.keyboard.insertText("printf '\\033[38;2;200;0;0mexact\\n' | tee typed");
    await page.keyboard.press('Enter');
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

  test('every example can be stepped through to the end, with its comments', async () => {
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
    expect((await ask('{ sandboxes { id } }')).sandboxes).toHaveLength(3);
  }, 180_000);

  test('a checkpoint starts another sandbox, a port gets a link, a name is allowed, and a narrow dark page needs no sideways scrolling', async () => {
    await startSandbox();
    await send(page, 'open');
    await press(page, 'Checkpoints');
    await press(page, 'Save');
    await press(page, 'New sandbox');
    await page.getByRole('treeitem', { name: 'notes.txt 0 B' }).waitFor();

    await press(page, 'Previews');
    await page.getByLabel('Port').fill('8000');
    await page.keyboard.press('Enter');
    await page.getByRole('link', { name: /\.localhost/ }).waitFor();

    await press(page, 'Network');
    await page.getByLabel('Host name').fill('other.test');
    await page.keyboard.press('Enter');
    await sees(page, /this server allows only packages.test/);
    await page.getByLabel('Host name').fill('packages.test');
    await page.keyboard.press('Enter');
    await page.getByRole('list', { name: 'Allowed names' }).getByText('packages.test').waitFor();
    const id = await page.locator('.sandbox-name code').innerText();
    await ask(
      `mutation { runCommand(sandbox: "${id}", command: { shell: "getent hosts other.test" }) { id } }`,
    );
    await sees(page, /other.test was refused/);
    await page.screenshot({ path: '/tmp/net_shot.png' });
    await press(page, 'Remove');
    await sees(page, /can reach nothing outside/);

    await page.emulateMedia({ colorScheme: 'dark' });
    await page.setViewportSize({ width: 380, height: 700 });
    await sees(page, 'Light theme');
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(380);
  });

  test('a token opens its own sandbox and runs an example there, and an expiry is told', async () => {
    const { createSandbox, createSandboxToken } = await ask(
      'mutation { createSandbox { id } createSandboxToken { token } }',
    );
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
  });

  test('a server that is unavailable is reported, and when it is back the same shell carries on', async () => {
    const proxy = await startProxy(server.url);
    origin = proxy.url;
    try {
      await page.goto(`${origin}/#key=${server.key}`);
      await press(page, 'Start a sandbox');
      await press(page, 'Start a shell');
      await page.keyboard.type('n=41; echo ready$n\n');
      await sees(page, 'ready41');

      await proxy.close();
      const notice = page.getByRole('alert').getByText('The server is not answering');
      await notice.waitFor();
      await proxy.reopen();
      await notice.waitFor({ state: 'detached' });

      await page.keyboard.type('>back$((n+1)); echo again$n\n');
      await sees(page, 'again41');
      await page.getByRole('treeitem', { name: 'back42' }).waitFor();
    } finally {
      await proxy.close();
    }
  });
});
