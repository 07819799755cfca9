// Nothing that a student did is lost or changed, and what the page says is true.
import { expect, test } from '@jest/globals';
import {
  ask,
  enterLobby,
  idOfOpenSandbox,
  origin,
  page,
  server,
  startSandbox,
  testOnce,
} from './fixture.js';
import { call, confirm, field, panel, pick, press, sees, send, type } from './page.js';

async function filesOf(id: string) {
  const { sandbox } = await ask(`{ sandbox(id: "${id}") { snapshot { entries { path } } } }`);
  return sandbox.snapshot.entries.map(({ path }) => path);
}

export function keepingWork() {
  test('a double click or a second Enter restores, deletes and destroys nothing', async () => {
    const id = await startSandbox();
    await press(page, 'Checkpoints');
    await page.getByLabel("Checkpoint's name").fill('empty');
    await press(page, 'Save');
    await sees(page, 'Saved "empty"');
    await ask(`mutation { mkdir(sandbox: "${id}", path: "later") { ret } }`);

    for (const name of ['Restore', 'Delete', 'Destroy']) {
      const button = page.getByRole('button', { name, exact: true });
      await button.dblclick();
      await sees(page.getByRole('dialog'), `${name} "`);
      // A press that comes before the dialog's close event must still ask.
      await page.getByRole('dialog').evaluate(async (dialog) => {
        const opener = dialog.previousElementSibling as HTMLElement;
        const closed = new Promise((resolve) => dialog.addEventListener('close', resolve));
        dialog.querySelector('button').click();
        await Promise.resolve();
        opener.click();
        await closed;
      });
      await press(page, 'Cancel');
      await page.getByRole('dialog').waitFor({ state: 'detached' });

      await button.press('Enter');
      await sees(page.getByRole('dialog'), `${name} "`);
      await page.keyboard.press('Enter');
      await page.getByRole('dialog').waitFor({ state: 'detached' });
    }
    expect(await filesOf(id)).toEqual(['/work/later']);

    await confirm(page, 'Restore');
    await sees(page, 'Restored "empty"');
    expect(await filesOf(id)).toEqual([]);
    await confirm(page, 'Delete');
    await sees(page, 'None is saved yet');
    await confirm(page, 'Destroy');
    await sees(page, 'New sandbox');
    await page.goBack();
    await sees(page.getByRole('alert'), 'That sandbox has ended');
  });

  testOnce(
    'a call never goes to another process than the chosen one, and is edited again as it was typed',
    async () => {
      const id = await startSandbox();
      await call(page, 'fork', { as: 'child' });
      await call(page, '_exit', { status: '+1' }, 'child');
      await sees(page.locator('.outcome'), 'exited with 1');
      await page.keyboard.press('Enter');
      await sees(page.getByRole('alert'), 'takes no more calls, so none was made');
      const { sandbox } = await ask(`{ sandbox(id: "${id}") { processes { state } } }`);
      expect(sandbox.processes).toEqual([{ state: 'IDLE' }, { state: 'ZOMBIE' }]);

      expect(await call(page, 'mkdir', { path: 'd', mode: '0o750' }, { index: 1 })).toContain(
        '0750',
      );
      await pick(page, 'write');
      await page.getByLabel('How data is written').selectOption('escaped');
      await field(page, 'fd').fill('1');
      await field(page, 'data').fill('a\\r\\n\\xff\\\\');
      await page.keyboard.press('Enter');
      await sees(page.locator('.outcome'), '= 5');
      await page.keyboard.press('/');
      await page.keyboard.type('record lock\n');
      await page.getByRole('form', { name: 'fcntl' }).waitFor();
      await press(page, 'Edit and call again');
      expect(await field(page, 'data').inputValue()).toBe('a\\r\\n\\xff\\\\');

      expect(await call(page, 'pause')).toContain('blocked');
      expect(await call(page, 'getpid')).toMatch(
        /blocked in pause\. Choose another process[^.]*\.$/,
      );
    },
  );

  test('a reload, the lobby, Back and Forward keep the history, the names and the place in an example', async () => {
    await enterLobby();
    await press(page, /^pipeline \d+ steps/);
    for (const step of [1, 2]) {
      await press(page, 'Step');
      await sees(page, `${step} of `);
    }
    await press(page, 'Call');
    await call(page, 'rmdir', { path: 'nowhere' });
    await call(page, 'read', { fd: 'p.0', count: '9' });
    const id = await idOfOpenSandbox();

    await page.reload();
    await press(page, 'Sandboxes');
    await press(page, /^pipeline .* left$/);
    await panel(page, 'Kernel').waitFor();
    await page.evaluate('history.back()');
    await sees(page, 'Your sandboxes');
    await page.evaluate('history.forward()');

    await sees(panel(page, 'Kernel'), 'p.1');
    await ask(`mutation { write(sandbox: "${id}", process: "echo", fd: 4, data: "hi") { ret } }`);
    await sees(panel(page, 'History'), 'text: "hi"');
    await press(panel(page, 'History'), /rmdir/);
    await sees(panel(page, 'History').locator('.explanation'), 'nowhere');
    await sees(panel(page, 'History'), 'Edit and call again');
    await press(page, 'Examples');
    await sees(page, '2 of ');
  });

  testOnce(
    'a second tab reaches the shell, and after a flood of output the terminal catches up',
    async () => {
      const id = await startSandbox();
      await press(page, 'Start a shell');
      await type(page, 'n=41; echo ready$n\n');
      await sees(page, 'ready41');

      const second = await page.context().newPage();
      await second.goto(`${origin}/#sandbox=${id}`);
      await second.getByLabel('Key or sandbox token').fill(server.key);
      await second.keyboard.press('Enter');
      await sees(second, 'ready41');
      await type(second, 'n=42; echo set$n\n');
      await sees(second, 'set42');
      await second.close();

      await type(page, 'yes | head -c 8M; >flooded; yes\n');
      await page.getByRole('treeitem', { name: 'flooded' }).waitFor();
      await page.keyboard.press('Control+c');
      await type(page, 'echo done$n\n');
      await sees(page, 'done42');
    },
  );

  testOnce(
    'the lobby names sandboxes and checkpoints, and one that is started from a checkpoint has its user',
    async () => {
      await enterLobby();
      await page.getByLabel('Name', { exact: true }).fill('lab 3');
      await page.getByLabel('As root').check();
      await press(page, 'Start a sandbox');
      await send(page, 'open');
      await press(page, 'Checkpoints');
      await press(page, 'Save');
      await sees(page, 'Saved "lab 3"');

      await press(page, 'Sandboxes');
      await sees(page.locator('.sandboxes'), 'lab 3');
      await press(page.getByRole('list', { name: 'Checkpoints' }), 'New sandbox');
      await page.getByRole('treeitem', { name: 'notes.txt 0 B' }).waitFor();
      expect(await send(page, 'open')).toContain('= 3');

      await press(page, 'Checkpoints');
      await confirm(page, 'Delete');
      const id = await idOfOpenSandbox();
      await ask(`mutation { extendSandbox(id: "${id}", ttlSeconds: 100) { id } }`);
      await sees(page, 'about to expire');
      await press(page, 'Keep it longer');
      await page.getByText('about to expire').waitFor({ state: 'detached' });
    },
  );

  testOnce('a large folder starts closed, and hides nothing beside it', async () => {
    const id = await startSandbox();
    const shell = 'mkdir a b; touch b/inner z; cd a; seq 2500 | xargs touch';
    await ask(`mutation { runCommand(sandbox: "${id}", command: { shell: "${shell}" }) { id } }`);
    await page.getByRole('treeitem', { name: 'inner 0 B' }).waitFor();
    await page.getByRole('treeitem', { name: 'a', exact: true, expanded: false }).click();
    await sees(page, 'first 1000 only');
    await page.getByRole('treeitem', { name: 'z 0 B' }).waitFor();
  });
}
