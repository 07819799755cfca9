// The students' page in a real browser.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { chromium } from 'playwright-core';
import { ZipFile } from 'yazl';
import { has } from '../../support/prerequisites.js';
import { startServer } from '../../support/server.js';
import { panel, press, sees } from '../console/page.js';
import { RIGHT, SOURCE } from '../grading/support.js';
import { newTenant } from '../tenants/support.js';
import { publish } from './support.js';

const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

const folder = mkdtempSync(join(tmpdir(), 'callbox-page-'));
let server, browser, course;

/** Errors in the page, breaches of its policy, and requests that show the token where it could be logged. */
const faults = [];

function write(path, data) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), data);
  return join(folder, path);
}

async function open(url, options = {}) {
  const page = await browser.newPage({ reducedMotion: 'reduce', ...options });
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'console',
    (message) => /Content Security/i.test(message.text()) && faults.push(message.text()),
  );
  page.on('request', (request) => {
    if (request.headers().referer || request.url().split('#')[0].includes('cbxs_')) {
      faults.push(request.url());
    }
  });
  await page.goto(url);
  return page;
}

/** As the browser does when files are dragged from the desktop. */
async function drop(page, files) {
  await sees(page, 'Drop your files');
  const session = await page.context().newCDPSession(page);
  for (const type of ['dragEnter', 'dragOver', 'drop']) {
    await session.send('Input.dispatchDragEvent', {
      type,
      x: 20,
      y: 20,
      data: { items: [], files, dragOperationsMask: 1 },
    });
  }
}

function choose(page, name, data) {
  return page
    .getByLabel('Choose files')
    .setInputFiles({ name, mimeType: '', buffer: Buffer.from(data) });
}

(has('chromium') && has('root') ? describe : describe.skip)("the students' page", () => {
  beforeAll(async () => {
    [server, browser] = await Promise.all([
      startServer(),
      chromium.launch({ executablePath: '/usr/bin/chromium' }),
    ]);
    course = await newTenant(server, 'course');
  });

  afterEach(() => expect(faults.splice(0)).toEqual([]));

  afterAll(async () => {
    await Promise.all([browser?.close(), server?.stop()]);
    rmSync(folder, { recursive: true });
  });

  test('a student drops a folder, watches the tests, reads the feedback, and tries again with a zip', async () => {
    const source = `${SOURCE}  - { name: slow, run: sleep 2, expect: { exitCode: 0 } }\n`;
    const { url } = await publish(course, 'desktop', { source, maxAttempts: 2 });
    const page = await open(url);
    await sees(page, 'You have 2 of 2 attempts left.');

    write('lab/.git/HEAD', 'left out');
    write('lab/greet.sh', 'echo "<img src=x onerror=alert(1)>"');
    await drop(page, [join(folder, 'lab')]);
    await press(page, 'Submit 1 file');
    await sees(page, '1 of 2 tests done');
    await sees(page, 'What went wrong');
    expect(await panel(page, 'Attempt 1').innerText()).toMatch(
      /1 \/ 3.*Expected.*hello you.*<img src=x/s,
    );
    expect(await page.content()).not.toMatch(/SECRET|<img/);
    await page.getByRole('link', { name: 'greets' }).click();
    expect(page.url()).toBe(url);

    const zip = new ZipFile();
    zip.addBuffer(Buffer.from(RIGHT), 'lab/greet.sh');
    zip.end();
    await choose(page, 'lab.zip', await buffer(zip.outputStream));
    await press(page, 'Submit 1 file');
    await sees(page, 'You have no attempts left.');
    await page.reload();
    await sees(panel(page, 'Attempt 2'), '3 / 3');
    await press(page, 'Attempt 1');
    await sees(panel(page, 'Attempt 1'), 'What went wrong');
  });

  test("long names and long output fit a phone's width", async () => {
    const { url } = await publish(course, 'phone');
    const page = await open(url, PHONE);
    for (const number of [1, 2]) {
      await choose(page, 'greet.sh', `echo ${'wide'.repeat(100)}`);
      await press(page, 'Submit 1 file');
      await sees(panel(page, `Attempt ${number}`), 'What went wrong');
    }
    await choose(page, `${'long'.repeat(40)}.c`, '');
    await sees(page, 'You have not chosen greet.sh');

    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(PHONE.viewport.width);
  });

  test('files that are too large, or that changed after they were chosen, are not sent', async () => {
    const { url, ann } = await publish(course, 'mistakes');
    const page = await open(url);
    await drop(page, [write('video.mp4', Buffer.alloc(17 << 20)), write('greet.sh', 'first')]);
    await sees(page, 'You can send 16 MB at most');
    expect(await page.getByRole('button', { name: 'Submit 2 files' }).isDisabled()).toBe(true);

    await press(page, 'Remove video.mp4');
    rmSync(join(folder, 'greet.sh'));
    await press(page, 'Submit 1 file');
    await sees(page, 'greet.sh has changed or moved');
    expect((await ann.overview()).attempts).toEqual([]);
  });

  test('when the answer to a submission is lost, the page sends it again and uses one attempt', async () => {
    const { url, ann } = await publish(course, 'lost');
    const page = await open(url);
    const loseAnswer = async (route) => {
      await route.fetch();
      await route.abort();
    };
    await page.route('**/student/attempts', loseAnswer, { times: 1 });
    await choose(page, 'greet.sh', RIGHT);
    await press(page, 'Submit 1 file');

    await sees(page, 'it keeps trying');
    await sees(panel(page, 'Attempt 1'), '2 / 2');
    expect((await ann.overview()).attemptsUsed).toBe(1);
  });

  test('a link that is cut short or withdrawn says what to do', async () => {
    const { url, publications, id } = await publish(course, 'withdrawn');
    await publications.withdrawLinks(id, ['ann']);
    for (const address of [url, url.slice(0, -5), url.split('#')[0]]) {
      expect(await (await open(address)).getByRole('alert').innerText()).toContain(
        'ask your instructor for a new one',
      );
    }
  });
});
