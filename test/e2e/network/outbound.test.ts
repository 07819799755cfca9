// The way out, through the SDK. Every name that the server allows is routed to a listener of this file,
// except "localhost", which the machine resolves from its hosts file. So nothing leaves the machine.
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { connect } from '#client';
import { listen, makeAptRoot, MIRROR, startMirror } from '../../support/mirror.js';
import { has } from '../../support/prerequisites.js';
import { runCli, serverEnvironment, startServer } from '../../support/server.js';
import { runtime, server as shared } from '../support/index.js';

const MB = 1 << 20;
const LARGE = randomBytes(3 * MB);
const hasTools = ['native', 'docker'].includes(globalThis.PROJECT) && has('packageManagers');

const web = createHttpServer((request, response) => {
  if (request.url === '/endless') {
    const more = () => response.write(LARGE, (error) => error || more());
    more();
  } else {
    response.end(request.url === '/large' ? LARGE : `outside saw ${request.url}\n`);
  }
});
const echo = createServer({ allowHalfOpen: true }, (socket) =>
  socket.on('error', () => {}).pipe(socket),
);
const sink = createServer();
let forbiddenVisits = 0;
const forbidden = createServer((socket) => void (forbiddenVisits++, socket.destroy()));

let mirror, settings, server, callbox, forbiddenPort, stopServer;
const boxes = [];

beforeAll(async () => {
  mirror = hasTools ? await startMirror() : undefined;
  forbiddenPort = await listen(forbidden);
  const webPort = await listen(web);
  const ports = {
    'web.test:80': webPort,
    'web.test:8080': webPort,
    'a.b.wild.test:80': webPort,
    'echo.test:7': await listen(echo),
    'sink.test:9': await listen(sink),
  };
  const routes = Object.entries(ports).map(([name, port]) => `${name}=127.0.0.1:${port}`);
  const names = Object.keys(ports).map((name) => name.replace('a.b.', '*.'));
  settings = {
    ...shared.settings,
    CALLBOX_NETWORK_ALLOW: [...names, `localhost:${forbiddenPort}`, mirror ? MIRROR : ''].join(),
    CALLBOX_NETWORK_ROUTES: [...routes, mirror?.routes].join(),
    CALLBOX_NETWORK_MB: '32',
  };
  if (globalThis.PROJECT === 'forwarded') {
    const { startPair } = await import('../../support/cluster.js');
    const pair = await startPair(settings);
    [server, stopServer] = [pair.front, () => pair.stop()];
  } else {
    server = await startServer(settings);
    stopServer = () => server.stop();
  }
  callbox = connect({ url: server.url, key: server.key });
});

afterEach(() => Promise.all(boxes.splice(0).map((box) => box.destroy())));

afterAll(async () => {
  await stopServer();
  [web, echo, sink, forbidden].forEach((each) => each.close());
  web.closeAllConnections();
  mirror?.stop();
  expect(server.output.stderr).not.toMatch(/"level":"error"|^\w*Error/m);
});

async function boxWith(allow, more = {}, client = callbox) {
  boxes.push(await client.createSandbox({ network: allow && { allow }, ...more }));
  return boxes.at(-1);
}

async function outputOf(box, line) {
  const { verdict, message, stdout, stderr } = await box.run(line);
  expect(verdict === 'OK' ? verdict : `${message} ${stdout.text} ${stderr.text}`).toBe('OK');
  return stdout.text;
}

async function attemptsOf(box) {
  return (await box.inspect(['outbound'])).outbound;
}

// Each runs on every image. GET uses the proxy variables, and DIRECT looks the name up.
const GET = 'busybox wget -qO-';
const DIRECT = 'busybox wget -Y off -qO-';
const NC = 'busybox nc';

(has('busybox') ? describe : describe.skip)('a sandbox', () => {
  test('has no trace of a way out until it is given one, which also serves running programs', async () => {
    const box = await boxWith(undefined);
    const look = 'env | grep -ci proxy; cat /proc/net/tcp /proc/net/udp | grep -c :; true';
    expect(await outputOf(box, look)).toBe('0\n0\n');
    expect((await box.run(`${GET} http://web.test/`)).message).toBe('It exited with status 1.');
    expect(await box.inspect(['network', 'outbound'])).toMatchObject({
      network: null,
      outbound: [],
    });

    const early = await box.start(`read go; ${GET} http://web.test/early`);
    await box.setNetwork({ allow: ['WEB.test.:80'] });
    await early.write('\n');
    expect((await early.wait()).stdout.text).toBe('outside saw /early\n');
    expect(await box.inspect(['network', 'sockets'])).toMatchObject({
      network: { allow: ['web.test:80'] },
      sockets: expect.not.arrayContaining([expect.objectContaining({ state: 'LISTEN' })]),
    });
    expect((await box.inspect(['sockets'])).sockets.filter(({ inode }) => inode > 0)).toEqual([]);

    await box.setNetwork(null);
    expect(await outputOf(box, 'env | grep -ci proxy; true')).toBe('0\n');
    expect((await box.run(`${GET} http://web.test/`)).verdict).toBe('NONZERO_EXIT');
  });

  test('moves bytes whole, both ways, by proxy and by name, and lists what it did', async () => {
    const box = await boxWith(['web.test:80', '*.wild.test:80', 'echo.test:7', 'sink.test:9']);
    const sum = `${createHash('sha256').update(LARGE).digest('hex')}  -\n`;
    const printed = await outputOf(
      box,
      `${GET} http://web.test/large | tee large | sha256sum
      ${DIRECT} http://a.b.wild.test/large | (sleep 0.3; sha256sum)
      ${NC} echo.test 7 < large | sha256sum`,
    );
    expect(printed).toBe(sum.repeat(3));
    expect(await attemptsOf(box)).toMatchObject([
      { host: 'web.test', port: 80, allowed: true, problem: null },
      { host: 'a.b.wild.test', port: 80, allowed: true },
      { host: 'echo.test', port: 7, bytesSent: 3 * MB, bytesReceived: 3 * MB },
    ]);

    // The command may be gone before its connection has been accepted.
    const received = once(sink, 'connection').then(([socket]) => text(socket));
    await outputOf(box, `${NC} sink.test 9 -e echo goodbye`);
    expect(await received).toBe('goodbye\n');
  });

  test('is refused what it did not ask for, and its failed command says so', async () => {
    const box = await boxWith(['web.test:80', `localhost:${forbiddenPort}`]);
    const messageOf = async (line) => (await box.run(line)).message;
    expect(await messageOf(`${NC} echo.test 7`)).toBe(
      "It exited with status 1. While it ran, echo.test was refused: it is not in the sandbox's network.allow.",
    );
    expect(await messageOf(`${GET} http://web.test:8080/`)).toContain('web.test:8080 was refused');
    for (const host of ['localhost', '127.0.0.1', '2130706433', '[::ffff:127.0.0.1]']) {
      const request = `CONNECT ${host}:${forbiddenPort} HTTP/1.1\\r\\n\\r\\n`;
      const line = `printf '${request}' | ${NC} $(echo \${http_proxy#http://} | tr : ' ')`;
      expect(await outputOf(box, line)).toMatch(/^HTTP\/1.1 403 /);
    }
    expect(await messageOf('false')).toBe('It exited with status 1.');

    const attempts = await attemptsOf(box);
    expect(attempts.slice(0, 3)).toMatchObject([
      { host: 'echo.test', port: null },
      { host: 'web.test', port: 8080 },
      { host: 'localhost', problem: expect.stringContaining('no public address') },
    ]);
    expect(attempts.map(({ allowed }) => allowed)).toEqual(Array(6).fill(false));
    expect(forbiddenVisits).toBe(0);
  });

  test('may ask only for what the operator allows, and only with a key', async () => {
    for (const name of ['other.test', 'web.test', '*.test:80', 'wild.test:80', '127.0.0.1:80']) {
      await expect(boxWith([name])).rejects.toMatchObject({ code: 'FORBIDDEN' });
    }
    await expect(boxWith(['http://web.test/'])).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });

    const box = await boxWith(['web.test:80']);
    await expect(box.setNetwork({ allow: ['other.test'] })).rejects.toThrow(
      'CALLBOX_NETWORK_ALLOW',
    );
    const visitor = connect({ url: server.url, key: (await box.createToken()).token });
    const attached = await visitor.attach(box.id);
    await expect(attached.setNetwork(null)).rejects.toMatchObject({ code: 'FORBIDDEN' });
    expect(await outputOf(attached, `${GET} http://web.test/`)).toBe('outside saw /\n');
  });

  test('loses the connections that setNetwork no longer allows, and keeps the others', async () => {
    const box = await boxWith(['echo.test:7', 'sink.test:9']);
    const arrivals = [once(echo, 'connection'), once(sink, 'connection')];
    const kept = await box.start(`${NC} echo.test 7`);
    const cut = await box.start(`${NC} sink.test 9 -e sh -c 'echo begun; cat'`);
    const [, [socket]] = await Promise.all(arrivals);
    await once(socket, 'data');
    const reset = once(socket, 'error');

    await box.setNetwork({ allow: ['echo.test:7'] });
    expect((await cut.wait()).message).toContain('sink.test:9 was cut off');
    expect(await reset).toMatchObject([{ code: 'ECONNRESET' }]);
    await kept.write('still here\n');
    await kept.closeInput();
    expect((await kept.wait()).stdout.text).toBe('still here\n');
  });

  test('ends a download that its program has left, and is cut off at its limit of bytes', async () => {
    const box = await boxWith(['web.test:80']);
    const closed = once(web, 'request').then(([, response]) => once(response, 'close'));
    await outputOf(box, `${DIRECT} http://web.test/endless | head -c 1`);
    await closed;
    expect((await attemptsOf(box))[0].bytesReceived).toBeLessThan(16 * MB);

    const { message } = await box.run(`${GET} http://web.test/endless > /dev/null`);
    expect(message).toContain('was cut off: the sandbox has sent and received its 32 MiB');
    expect((await box.run(`${GET} http://web.test/`)).message).toContain('its 32 MiB');
  });

  test('runs its own servers on the ports that it reaches outside, before and after', async () => {
    const files = [{ path: 'index.html', data: 'inside\n' }];
    const box = await boxWith(['web.test:80', 'web.test:8080'], { files, uid: 0, gid: 0 });
    await outputOf(box, `${DIRECT} http://web.test:8080/`);
    await outputOf(box, `${GET} http://web.test/ && busybox httpd -p 80`);
    await box.run('busybox httpd -p 0.0.0.0:8080', { uid: 1000, gid: 1000 });

    const fetches = [80, 8080].flatMap((port) =>
      ['web.test', '127.0.0.1'].map((host) => `${DIRECT} http://${host}:${port}/`),
    );
    expect(await outputOf(box, fetches.join(' && '))).toBe('outside saw /\ninside\n'.repeat(2));
  });
});

(hasTools && runtime === 'native' ? describe : describe.skip)(
  'with no settings for the network',
  () => {
    const url = `https://${MIRROR}`;
    const APT =
      'apt-get -o Dir=/work -o Dir::Bin::methods=/usr/lib/apt/methods -o APT::Architecture=all';

    test.each([
      ['curl', `curl -sS --cacert ca.pem ${url}/hello http://${MIRROR}/hello | uniq`, 'outside'],
      [
        'git',
        `GIT_SSL_CAINFO=ca.pem git clone -q ${url}/git a; git clone -q http://${MIRROR}/git b; cat ?/README | uniq`,
        'git',
      ],
      [
        'pip',
        `python3 -m pip -q install --cert ca.pem -i ${url}/pypi -t . greeter; python3 -m greeter`,
        'pip',
      ],
      [
        'npm',
        `npm i -s --no-audit --cafile ca.pem --registry ${url}/npm/ greeter; node node_modules/greeter`,
        'npm',
      ],
      [
        "Node's fetch",
        `NODE_EXTRA_CA_CERTS=ca.pem node -e 'fetch("${url}/hello").then((r) => r.text()).then((t) => process.stdout.write(t))'`,
        'outside',
      ],
      [
        'apt',
        `mkdir -p etc/apt var/lib/apt/lists/partial var/cache/apt
      echo 'deb [trusted=yes] http://${MIRROR}/apt ./' > etc/apt/sources.list
      ${APT} update >&2; ${APT} download greeter >&2; dpkg-deb -x greeter*.deb .; usr/bin/greeter`,
        'apt',
      ],
    ])('%s fetches from a mirror', async (_, line, source) => {
      const box = await boxWith([MIRROR], { files: [{ path: 'ca.pem', data: mirror.authority }] });
      expect(await outputOf(box, `set -e; ${line}`)).toBe(`hello from ${source}\n`);
    });

    test('more connections than the limit wait their turn, and all are served', async () => {
      const box = await boxWith(['echo.test:7']);
      const script = `
import socket
all = [socket.create_connection(("echo.test", 7)) for _ in range(140)]
for each in all: each.send(b"x")
for each in all[:128]: assert each.recv(1) == b"x"
all[128].settimeout(0.3)
try: print(all[128].recv(1))
except TimeoutError: print("waits")
for each in all[:128]: each.close()
all[128].settimeout(None)
print(b"".join(each.recv(1) for each in all[128:]).decode())`;
      expect(await outputOf(box, ['python3', '-c', script])).toBe(`waits\n${'x'.repeat(12)}\n`);
    });

    test('an unknown name is still no temporary failure in a sandbox with no way out', async () => {
      const box = await boxWith(undefined);
      const { stderr } = await box.run([
        'python3',
        '-c',
        'import socket; socket.getaddrinfo("web.test", 80)',
      ]);
      expect(stderr.text).toContain('[Errno -2] Name or service not known');
    });

    test("a tenant's list narrows the operator's, for open connections too", async () => {
      const env = serverEnvironment(server.dataDir, settings);
      const cli = async (...words) => (await runCli(words, { env })).stdout;
      const tenant = connect({
        url: server.url,
        key: (await cli('keys', 'create', 'shop')).trim(),
      });
      const box = await boxWith(['sink.test:9'], {}, tenant);
      const arrival = once(sink, 'connection');
      const command = await box.start(`${NC} sink.test 9 -e cat`);
      (await arrival)[0].on('error', () => {});

      const printed = await cli('network', 'set', 'shop', 'Web.test:80', '--json');
      expect(JSON.parse(printed)).toEqual({ tenant: 'shop', allow: ['web.test:80'] });
      expect((await command.wait()).message).toContain('cut off: the operator no longer allows it');
      await expect(boxWith(['echo.test:7'], {}, tenant)).rejects.toThrow(
        "tenant's list allows only web.test:80",
      );
      // The administrator's key may act on the sandbox, which is still the tenant's.
      const asAdministrator = await callbox.attach(box.id);
      await expect(asAdministrator.setNetwork({ allow: ['echo.test:7'] })).rejects.toThrow(
        "tenant's list",
      );

      await cli('network', 'set', 'shop', 'default');
      await box.setNetwork({ allow: ['echo.test:7'] });
    });

    test('callbox run takes --allow, and names what was refused', async () => {
      const env = serverEnvironment(server.dataDir, { ...settings, CALLBOX_NETWORK_ALLOW: '' });
      const line = `${GET} http://web.test/ && ${NC} echo.test 7`;
      const { stdout, stderr } = await runCli(['run', '--allow', 'web.test:80', '-c', line], {
        env,
      });
      expect(stdout).toBe('outside saw /\n');
      expect(stderr).toContain('echo.test was refused: it is not in --allow.');
    });
  },
);

(hasTools ? test : test.skip)('apt installs a package into a writable root', async () => {
  const root = makeAptRoot();
  const env = serverEnvironment(server.dataDir, settings);
  const imported = await runCli(['image', 'import', 'with-apt', root], { env });
  rmSync(root, { recursive: true });
  expect(imported).toMatchObject({ status: 0 });

  const box = await boxWith([MIRROR], { image: 'with-apt', writableRoot: true, uid: 0, gid: 0 });
  const line = '(apt-get update && apt-get install -y greeter) >&2 && greeter';
  expect(await outputOf(box, line)).toBe('hello from apt\n');
  // The image came with a name server of its own.
  expect(await outputOf(box, `getent hosts ${MIRROR}`)).toMatch(/^127\.77\./);
  await boxes.pop().destroy();
  await runCli(['image', 'remove', 'with-apt'], { env });
});
