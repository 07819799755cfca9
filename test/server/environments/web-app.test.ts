// examples/web-app, set up as its guide says, in a browser. Each test goes on from the one before.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, jest, test } from '@jest/globals';
import { chromium } from 'playwright-core';
import { connect } from '#client';
import { MIRROR } from '../../support/mirror.js';
import { startNpmRegistry } from '../../support/npm-registry.js';
import { runProgram } from '../../support/npm.js';
import { has } from '../../support/prerequisites.js';
import { runCli, serverEnvironment, startServer } from '../../support/server.js';

const WAIT_MS = 120_000;
jest.setTimeout(2 * WAIT_MS);

let registry, settings, server, callbox, app, address, browser, visitor, page;

async function visit(context) {
  context.setDefaultTimeout(WAIT_MS);
  const tab = await context.newPage();
  await tab.goto(address);
  return tab;
}

const says = (text, tab = page) => tab.getByRole('status').getByText(text).waitFor();
const previews = (text, tab = page) => tab.frameLocator('iframe').getByText(text).waitFor();
const listed = (name) => page.getByRole('option', { name, exact: true });
const editor = () => page.getByLabel('Editor');

async function typeLine(line, expected) {
  const terminal = page.getByRole('region', { name: 'Terminal' });
  await terminal
    .getByText(/\$\s*$/)
    .last()
    .waitFor();
  await terminal.getByRole('textbox').focus();
  await page.keyboard.insertText(line);
  await page.keyboard.press('Enter');
  await terminal.getByText(expected).waitFor();
}

async function press(name, answer?) {
  page.once('dialog', (dialog) => dialog.accept(answer));
  await page.getByRole('button', { name }).click();
}

async function restartAfter(signal, meanwhile) {
  await server.stop(signal);
  await meanwhile();
  server = await startServer(settings);
}

(has('chromium') && has('systemNode') ? describe : describe.skip)('the web app', () => {
  beforeAll(async () => {
    registry = await startNpmRegistry();
    const dataDir = mkdtempSync(join(tmpdir(), 'callbox-web-app-'));
    settings = {
      CALLBOX_DATA_DIR: dataDir,
      CALLBOX_CORS_ORIGINS: '*',
      CALLBOX_NETWORK_ALLOW: MIRROR,
      CALLBOX_NETWORK_ROUTES: registry.route,
    };
    server = await startServer(settings);
    settings.CALLBOX_PORT = new URL(server.url).port;

    const { stdout } = await runCli(['keys', 'create', 'my-app'], {
      env: serverEnvironment(dataDir, {}),
    });
    callbox = connect({ url: server.url, key: stdout.trim() });
    const env = {
      PATH: process.env.PATH,
      CALLBOX_URL: server.url,
      CALLBOX_API_KEY: stdout.trim(),
      npm_config_registry: registry.url,
      npm_config_update_notifier: 'false',
      PORT: '0',
    };
    await runProgram(process.execPath, ['examples/web-app/prepare.js'], { env });
    app = spawn(process.execPath, ['examples/web-app/server.js'], { env });
    [address] = /http\S+/.exec(await once(app.stdout, 'data'));

    browser = await chromium.launch({ executablePath: '/usr/bin/chromium' });
    visitor = await browser.newContext();
    page = await visit(visitor);
  });

  afterAll(async () => {
    await browser?.close();
    app?.kill();
    await server?.stop();
    registry.stop();
    rmSync(settings.CALLBOX_DATA_DIR, { recursive: true });
  });

  test('shows an edit in the preview, and what the terminal does in the editor', async () => {
    await previews('Hello');
    await editor().fill((await editor().inputValue()).replace('Hello', 'Day one'));
    await previews('Day one');

    await typeLine('npm install --no-audit ms; echo "<b>é" >"<i>.txt"; echo $((6*7))', /^42/);
    await page.getByLabel('Open file').selectOption('<i>.txt');
    await page.waitForFunction(`document.querySelector('#text').value === '<b>é\\n'`);
    expect(await page.getByRole('option').allTextContents()).toEqual([
      '<i>.txt',
      'index.html',
      'main.js',
      'package-lock.json',
      'package.json',
      'style.css',
      'vite.config.js',
    ]);
  });

  test('makes, renames and deletes files, and overwrites none', async () => {
    await press('Rename', 'index.html');
    await says('It could not be renamed. Another file has that name.');
    await press('Delete');
    await listed('<i>.txt').waitFor({ state: 'detached' });
    await press('New', 'notes/a.txt');
    await listed('notes/a.txt').waitFor();
    await editor().fill('kept');
    await press('Rename', 'notes/b.txt');
    await listed('notes/b.txt').waitFor();
    expect([await listed('notes/a.txt').count(), await editor().inputValue()]).toEqual([0, 'kept']);
  });

  test('has the same shell after a reload', async () => {
    await typeLine('mine=yes; echo $mine-1', 'yes-1');
    await page.reload();
    await typeLine('echo $mine-2', 'yes-2');
  });

  test('has the edit and the package for a visitor who comes back after a restart', async () => {
    await page.close();
    await restartAfter('SIGTERM', async () => undefined);
    page = await visit(visitor);
    await previews('Day one');
    expect(await editor().inputValue()).toContain('<h1>Day one</h1>');
    await typeLine(`node -p 'require("ms")("2h")'`, '7200000');
  });

  test('goes on after a crash, with what was typed meanwhile', async () => {
    await restartAfter('SIGKILL', async () => {
      await says('Reconnecting…');
      await editor().fill('<h1>Day two</h1>');
    });
    await previews('Day two');
    await typeLine('echo $((7*8))', /^56/);
  });

  test('pauses when its time is up, until the visitor goes on', async () => {
    const [{ id }, ...others] = await callbox.sandboxes();
    expect(others).toEqual([]);
    await (await callbox.attach(id)).extend(1);
    await says('Your workspace is paused.');
    await page.getByRole('button', { name: 'Continue' }).click();
    await previews('Day two');
  });

  test('gives another visitor the starter project', async () => {
    await previews('Hello', await visit(await browser.newContext()));
  });
});
