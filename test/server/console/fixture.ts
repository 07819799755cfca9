// One server for all of the console's tests, and one page in each browser.
import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import type { Browser, Page } from 'playwright-core';
import { BROWSERS, launchBrowser, watchForFaults } from '../../support/browsers.js';
import { startServer, type TestServer } from '../../support/server.js';
import { findFreePort } from '../../support/sshd.js';
import { press } from './page.js';

export const VIEWPORT = { width: 1280, height: 720 };

export let server: TestServer;
export let origin: string;
/** Where previews are, once a test has started the TLS proxy. */
export let tlsPort: number;
export let page: Page;

const faults: string[] = [];

export function useServer() {
  beforeAll(async () => {
    tlsPort = await findFreePort();
    server = await startServer({
      CALLBOX_API_KEY: '',
      CALLBOX_NETWORK_ALLOW: 'packages.test',
      CALLBOX_PREVIEW_URL: `https://*.previews.localhost:${tlsPort}`,
    });
    origin = new URL(server.url).origin;
  });
  afterAll(() => server?.stop());
}

let isFirstBrowser: boolean;

/** For what a browser's engine has no part in. Only the full matrix runs it in every one. */
export function testOnce(...definition: Parameters<typeof test>) {
  if (isFirstBrowser || process.env.CALLBOX_TEST_MATRIX === 'full') {
    test(...definition);
  }
}

export function useBrowser(name) {
  let browser: Browser;
  isFirstBrowser = name === BROWSERS[0];

  beforeAll(async () => {
    browser = await launchBrowser(name);
    const context = await browser.newContext({ viewport: VIEWPORT, ignoreHTTPSErrors: true });
    context.setDefaultTimeout(50_000);
    context.on('page', (each) => watchForFaults(each, faults));
    page = await context.newPage();
  });
  afterEach(() => expect(faults.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser?.close();
    await destroyAll();
  });
}

export async function ask(query: string) {
  const response = await fetch(server.url, {
    method: 'POST',
    headers: { authorization: `Bearer ${server.key}`, 'content-type': 'application/json' },
    body: JSON.stringify({ query }),
  });
  const { data, errors } = await response.json();
  expect(errors).toBeUndefined();
  return data;
}

export async function destroyAll() {
  for (const { id } of (await ask('{ sandboxes { id } }')).sandboxes) {
    await ask(`mutation { destroySandbox(id: "${id}") }`);
  }
}

/** Signs in afresh, at the server or at a proxy. */
export async function enterLobby(at = origin) {
  await page.goto('about:blank');
  await page.setViewportSize(VIEWPORT);
  await page.goto(`${at}/#key=${server.key}`);
}

export async function idOfOpenSandbox() {
  return page.locator('.sandbox-name code').textContent();
}

export async function startSandbox(at = origin) {
  await enterLobby(at);
  await press(page, 'Start a sandbox');
  return idOfOpenSandbox();
}
