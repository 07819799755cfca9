import { expect } from '@jest/globals';
import {
  ask,
  destroyAll,
  enterLobby,
  idOfOpenSandbox,
  page,
  startSandbox,
  testOnce,
} from './fixture.js';
import { call, confirm, panel, press, sees, send, type } from './page.js';

export function environments() {
  testOnce(
    'a persistent sandbox stays stopped until it is opened, and then has its files and a new history',
    async () => {
      await enterLobby();
      await page.getByLabel('Name', { exact: true }).fill('thesis');
      await page.getByLabel('Keep its files').check();
      await press(page, 'Start a sandbox');
      await send(page, 'open');
      const id = await idOfOpenSandbox();
      const state = async () => (await ask(`{ sandbox(id: "${id}") { state } }`)).sandbox.state;

      await confirm(page, 'Stop');
      await sees(page.locator('.sandboxes'), /stopped · 7 days left/);
      expect(await state()).toBe('STOPPED');
      await press(page, /^thesis/);
      await page.getByRole('treeitem', { name: 'notes.txt 0 B' }).waitFor();
      await call(page, 'getpid');
      expect(await panel(page, 'History').getByRole('listitem').count()).toBe(1);

      // The shell makes the stop last longer than the page waits between two looks.
      await press(page, 'Start a shell');
      await type(page, "trap '' HUP; echo ready$((6*7)); sleep 99\n");
      await sees(page, 'ready42');
      await ask(`mutation { stopSandbox(id: "${id}") { id } }`);
      await sees(page.getByRole('alert'), 'This sandbox has stopped');
      expect(await state()).toBe('STOPPED');
      await press(page, 'Start it again');
      await sees(panel(page, 'History'), 'Each call appears here');
      await press(page, 'Details');
      await sees(page, /^[\d.]+ [KM]?i?B of \d+ MiB$/);
      await sees(page, 'Label name');
    },
  );

  testOnce('a name is allowed and removed, and a refused attempt is listed', async () => {
    const id = await startSandbox();
    await press(page, 'Network');
    await page.getByLabel('Host name').fill('other.test');
    await page.keyboard.press('Enter');
    await sees(page, /this server allows only packages.test/);
    await page.getByLabel('Host name').fill('packages.test');
    await page.keyboard.press('Enter');
    await sees(page.getByRole('list', { name: 'Allowed names' }), 'packages.test');
    await ask(
      `mutation { runCommand(sandbox: "${id}", command: { shell: "getent hosts other.test" }) { id } }`,
    );
    await sees(page, /other.test was refused/);
    await press(page, 'Remove');
    await sees(page, /can reach nothing outside/);
  });

  testOnce(
    'a sandbox has the environment that was typed, and its image has what was installed',
    async () => {
      await enterLobby();
      await page.getByLabel('Environment').fill('nonsense');
      await page.keyboard.press('Enter');
      await sees(page.getByRole('alert'), 'NAME=value');
      await page.getByLabel('Environment').fill('A=1 WHO="two words"');
      await page.getByLabel('As root').check();
      await page.getByLabel('Writable root').check();
      await page.getByLabel('Image').selectOption('base');
      await press(page, 'Start a sandbox');
      await press(page, 'Start a shell');
      await type(page, 'echo $A $WHO >/etc/mine; >done\n');
      await page.getByRole('treeitem', { name: 'done' }).waitFor();

      await press(page, 'Images');
      await page.getByLabel("Image's name").fill('mine');
      await press(page, 'Save');
      await press(page, 'New sandbox');
      await press(page, 'Start a shell');
      await type(page, 'cat /etc/mine\n');
      await sees(page, '1 two words');
      await press(page, 'Program');
      await press(page, 'Build and start');
      await sees(page.getByRole('alert'), 'has no C compiler');

      await destroyAll();
      await press(page, 'Images');
      await confirm(page, 'Delete');
      await page.getByRole('button', { name: 'New sandbox' }).waitFor({ state: 'detached' });
    },
  );
}
