import { execFile } from 'node:child_process';
import { afterAll, afterEach, beforeAll, expect } from '@jest/globals';
import { connect } from '#client';
import { startServer } from '../../support/server.js';
import { startProxy } from './proxy.js';

export const TRANSPORTS = ['http', 'websocket'];

/** The one server of these tests, and its administrator. */
export const shared = {};

const cleanups = [];

export function afterTest(cleanup) {
  cleanups.unshift(cleanup);
}

beforeAll(async () => {
  shared.server = await startServer({ CALLBOX_CORS_ORIGINS: '*', CALLBOX_MAX_BODY_MB: '2' });
  shared.options = { url: shared.server.url, key: shared.server.key };
  shared.callbox = connect(shared.options);
}, 120_000);

afterEach(async () => {
  for (const cleanup of cleanups.splice(0)) {
    await cleanup();
  }
});

afterAll(() => shared.server.stop());

export async function newSandbox(input = {}) {
  const sandbox = await shared.callbox.createSandbox(input);
  afterTest(() => sandbox.destroy());
  return sandbox;
}

export async function newProxy() {
  const proxy = await startProxy(shared.server.url);
  afterTest(proxy.close);
  return proxy;
}

/** A new sandbox, as it is reached directly and through a proxy. */
export async function behindProxy(options = {}) {
  const [direct, proxy] = [await newSandbox(), await newProxy()];
  const callbox = connect({ ...shared.options, url: proxy.url, ...options });
  return { direct, proxy, callbox, sandbox: await callbox.attach(direct.id) };
}

export async function all(iterable) {
  const items = [];
  for await (const item of iterable) {
    items.push(item);
  }
  return items;
}

export async function textOf(output) {
  return (await all(output)).map(({ data }) => data.text).join('');
}

/** Reads on, without ending the output, until it has shown this. */
export async function readUntil(output, wanted) {
  let text = '';
  while (!text.includes(wanted)) {
    text += (await output.next()).value.data.text;
  }
  return text;
}

export function refusal(code, message = '') {
  return { name: 'CallboxError', code, message: expect.stringContaining(message) };
}

export function environment(url = shared.server.url) {
  return { CALLBOX_URL: url, CALLBOX_API_KEY: shared.server.key };
}

export function node(args, env = {}) {
  return new Promise((done) =>
    execFile(process.execPath, args, { env, timeout: 170_000 }, (error, stdout, stderr) =>
      done({ failed: error !== null, output: stdout + stderr }),
    ),
  );
}
