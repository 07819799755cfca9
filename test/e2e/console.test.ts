// test/server/console has the rest. This is what the kind of container could change.
import { expect, test } from '@jest/globals';
import { call, panel, press, sees, type } from '../server/console/page.js';
import { launchBrowser, watchForFaults } from '../support/browsers.js';
import { has } from '../support/prerequisites.js';
import { sandbox, server } from './support/index.js';

(has('chromium') ? test : test.skip)(
  "the console makes a call, draws the kernel's state, and runs a shell whose files it lists",
  async () => {
    const [box, browser] = await Promise.all([sandbox(), launchBrowser('chromium')]);
    try {
      const page = await browser.newPage();
      const faults = [];
      watchForFaults(page, faults);
      await page.goto(`${new URL(server.url).origin}/#sandbox=${box.id}`);
      await page.getByLabel('Key or sandbox token').fill(server.key);
      await page.keyboard.press('Enter');

      await call(page, 'pipe', { as: 'p' });
      await call(page, 'write', { fd: 'p.1', data: 'hello' });
      await sees(panel(page, 'Kernel'), '5 bytes to read');

      await press(page, 'Start a shell');
      await type(page, 'echo $((6*7)) | tee answer\n');
      await sees(panel(page, 'Terminal'), /^42/);
      await page.getByRole('treeitem', { name: 'answer 3 B' }).waitFor();
      expect(faults).toEqual([]);
    } finally {
      await browser.close();
    }
  },
);
