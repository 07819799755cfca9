// A backend that gives each visitor a sandbox. The key stays here, and the page gets a token.
//
//   CALLBOX_CORS_ORIGINS=http://127.0.0.1:3000 npm start
//   CALLBOX_API_KEY=... node examples/web-app/server.js
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { connect } from 'callbox/client';

const callbox = connect();

// On a public site, check here who is asking: each call takes a sandbox from the key's quota.
async function newSession() {
  const files = [{ path: 'hello.txt', data: 'This sandbox is yours alone.\n' }];
  const sandbox = await callbox.createSandbox({ files, ttlSeconds: 900 });
  const { token } = await sandbox.createToken({ ttlSeconds: 900 });
  return JSON.stringify({ url: callbox.url, token });
}

const file = (specifier) => () => readFile(new URL(import.meta.resolve(specifier)));

const routes = {
  'GET /': ['text/html', file('./index.html')],
  'GET /callbox.js': ['text/javascript', file('callbox/client/browser.js')],
  'POST /session': ['application/json', newSession],
};

const server = createServer(async ({ method, url }, response) => {
  const [type, answer] = routes[`${method} ${url}`] ?? [];
  try {
    const body = await answer?.();
    response.writeHead(answer ? 200 : 404, { 'content-type': type ?? 'text/plain' }).end(body);
  } catch (error) {
    console.error(error.message);
    response.writeHead(503).end();
  }
});

server.listen(process.env.PORT ?? 3000, '127.0.0.1', () => {
  console.log(`Open http://127.0.0.1:${server.address().port}`);
});
