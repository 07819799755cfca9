// The backend of a small online editor. The key stays here, and each page gets a token for its
// visitor's sandbox. It has no database: a cookie names the visitor, and a label finds the sandbox.
// docs/guide/web-apps.md says how to run it.
import { createHash, randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname } from 'node:path';
import { connect } from 'callbox/client';
import { IMAGE, SANDBOX, VITE_PORT } from './settings.js';

const KEEP_SECONDS = 30 * 86_400;

const TYPES = { '.html': 'text/html', '.css': 'text/css' };
const FILES = new Map([
  ['/', './page/index.html'],
  ...['style.css', 'main.js', 'editor.js', 'terminal.js'].map((name) => [
    `/${name}`,
    `./page/${name}`,
  ]),
  ['/callbox.js', 'callbox/client/browser.js'],
  ['/xterm.js', '@xterm/xterm/lib/xterm.mjs'],
  ['/xterm.css', '@xterm/xterm/css/xterm.css'],
  ['/xterm-fit.js', '@xterm/addon-fit/lib/addon-fit.mjs'],
]);

const callbox = connect();

// On a public site, check first who is asking: each new visitor takes from the key's quota.
async function sandboxOf(visitor) {
  // Programs that list sandboxes see labels, so the cookie itself is not one.
  const labels = [{ key: 'visitor', value: createHash('sha256').update(visitor).digest('hex') }];
  const [found] = await callbox.sandboxes({ labels });
  if (found) {
    return callbox.attach(found.id);
  }
  return callbox.createSandbox({
    ...SANDBOX,
    image: IMAGE,
    labels,
    idleSeconds: 300,
    ttlSeconds: 4 * 3600,
    persist: { keepSeconds: KEEP_SECONDS, start: [{ shell: 'npm run dev' }] },
  });
}

async function openSession(visitor) {
  const sandbox = await sandboxOf(visitor);
  const { token } = await sandbox.createToken({ ttlSeconds: 3600 });
  const { url } = await sandbox.createPreview(VITE_PORT);
  return { url: callbox.url, token, preview: { url, port: VITE_PORT } };
}

/** Tabs that ask at the same time share the answer, so a new visitor gets one sandbox. */
const opening = new Map();

function sessionOf(visitor) {
  if (!opening.has(visitor)) {
    const session = openSession(visitor).finally(() => opening.delete(visitor));
    opening.set(visitor, session);
  }
  return opening.get(visitor);
}

async function answer({ method, url, headers }, response) {
  const [path] = url.split('?');
  const visitor = /(?:^|; )visitor=([\da-f-]{36})(?:;|$)/.exec(headers.cookie ?? '')?.[1];

  if (method === 'POST' && path === '/session') {
    const body = visitor && JSON.stringify(await sessionOf(visitor));
    response.writeHead(visitor ? 200 : 401, { 'content-type': 'application/json' }).end(body);
  } else if (method === 'GET' && FILES.has(path)) {
    const file = FILES.get(path);
    const body = await readFile(new URL(import.meta.resolve(file)));
    if (path === '/') {
      const cookie = `visitor=${visitor ?? randomUUID()}; Max-Age=${KEEP_SECONDS}`;
      response.setHeader('set-cookie', `${cookie}; HttpOnly; SameSite=Lax`);
    }
    response
      .writeHead(200, { 'content-type': TYPES[extname(file)] ?? 'text/javascript' })
      .end(body);
  } else {
    response.writeHead(404).end();
  }
}

const server = createServer((request, response) =>
  answer(request, response).catch((error) => {
    // The reason is for you. The page has its own words for the visitor.
    console.error(error.message);
    response.writeHead(error.code === 'LIMIT_EXCEEDED' ? 429 : 503).end();
  }),
);

server.listen(process.env.PORT ?? 3000, '127.0.0.1', () => {
  console.log(`Open http://127.0.0.1:${server.address().port}`);
});
