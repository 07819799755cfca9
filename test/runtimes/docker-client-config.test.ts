// Contexts and logins, as the `docker` command stores them.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { connect as connectSocket } from 'node:net';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { promisify } from 'node:util';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { Images } from '#runtimes';
import { readCurrentContext } from '../../libs/runtimes/src/docker/endpoint.js';
import { connect } from '../../libs/runtimes/src/docker/engine.js';
import { Logins, registryOf } from '../../libs/runtimes/src/images/docker-logins.js';
import { followDaemon } from '../../libs/runtimes/src/images/docker-progress.js';
import { SILENT } from '../../libs/runtimes/src/images/image.js';
import { makeAuthority } from '../support/certificates.js';
import { startDockerd } from '../support/dockerd.js';
import { has } from '../support/prerequisites.js';
import { LOGIN, PRIVATE_REGISTRY, startRegistry } from '../support/registry.js';
import { runCli, serverEnvironment } from '../support/server.js';
import { DOCKER_HOST, Fixture, specFor } from './fixture.js';

const HUB = 'https://index.docker.io/v1/';

const fixture = new Fixture();
let folder: string;

beforeEach(() => {
  folder = process.env.DOCKER_CONFIG = mkdtempSync(fixture.path('config-'));
});

function configure(config) {
  const text = typeof config === 'string' ? config : JSON.stringify(config);
  writeFileSync(join(folder, 'config.json'), text);
}

function docker(words, settings = {}) {
  const env = { PATH: process.env.PATH, DOCKER_CONFIG: folder, ...settings };
  return promisify(execFile)('docker', words, { env });
}

function inFile(password = LOGIN.password) {
  return { auth: Buffer.from(`${LOGIN.username}:${password}`).toString('base64') };
}

/** Puts docker-credential-NAME on the PATH, with one login in it. */
function installHelper(name, registry, Username, Secret) {
  const script = `#!/bin/sh
    case "$1 $(cat)" in
      'list ') echo '${JSON.stringify({ [registry]: Username })}' ;;
      'get ${registry}') echo '${JSON.stringify({ ServerURL: registry, Username, Secret })}' ;;
      *) echo 'credentials not found in native keychain'; exit 1 ;;
    esac`;
  writeFileSync(join(folder, `docker-credential-${name}`), script, { mode: 0o755 });
  process.env.PATH += `:${folder}`;
}

test.each([
  ['gcc', HUB],
  ['python:3.12', HUB],
  ['course/tools:2', HUB],
  ['docker.io/library/gcc', HUB],
  ['ghcr.io/course/tools', 'ghcr.io'],
  ['localhost/tools', 'localhost'],
  ['registry:5000/tools:2', 'registry:5000'],
])('the login for %s is that of %s', (image, registry) => {
  expect(registryOf(image)).toBe(registry);
});

test('a registry gets its own login alone, however that is stored', async () => {
  installHelper('tokens', 'c.example', '<token>', 'opaque');
  configure({
    auths: { [HUB]: inFile('hub'), 'https://a.example/v2/': inFile('a'), 'c.example': inFile() },
    credHelpers: { 'c.example': 'tokens', 'd.example': 'tokens' },
  });
  const warnings = [];
  const find = (registry) => new Logins((problem) => warnings.push(problem)).find(registry);

  expect(await find(HUB)).toMatchObject({ username: 'teacher', password: 'hub' });
  expect(await find('a.example')).toMatchObject({ password: 'a', serveraddress: 'a.example' });
  expect(await find('c.example')).toEqual({ serveraddress: 'c.example', identitytoken: 'opaque' });
  for (const other of ['a.example:5000', 'a.example.net', 'b.a.example', 'd.example']) {
    expect(await find(other)).toBeUndefined();
  }
  expect(warnings).toEqual([]);
});

test('a config.json that is empty or has a BOM is read, and a broken one is named but not quoted', () => {
  for (const text of ['', '\ufeff{ "currentContext": "default" }\r\n', '{ "auths": null }']) {
    configure(text);
    expect(readCurrentContext({ DOCKER_CONFIG: folder }).options).toEqual({});
  }

  configure('{ "auths": { "a.example": { "auth": secret } } }');
  expect(() => readCurrentContext({ DOCKER_CONFIG: folder })).toThrow(
    /config.json is not valid JSON( at position \d+)?\.$/,
  );
  configure({ currentContext: 'gone' });
  expect(() => readCurrentContext({ DOCKER_CONFIG: folder })).toThrow(/"gone".*docker context ls/);
});

(DOCKER_HOST && has('dockerCommand') ? describe : describe.skip)('the Docker context', () => {
  const nowhere = () => `unix://${folder}/nowhere`;
  const create = (name, endpoint) => docker(['context', 'create', name, `--docker=${endpoint}`]);

  function callbox(words, settings = {}) {
    const own = { CALLBOX_RUNTIME: 'docker', DOCKER_HOST: '', DOCKER_CONFIG: folder };
    return runCli(words, { env: serverEnvironment(fixture.folder, { ...own, ...settings }) });
  }

  test('is followed, unless DOCKER_CONTEXT names another or DOCKER_HOST is set', async () => {
    await create('here', `host=${DOCKER_HOST}`);
    await create('stopped', `host=${nowhere()}`);
    await docker(['context', 'use', 'here']);

    expect(await callbox(['doctor'])).toMatchObject({ status: 0 });
    expect(await callbox(['image', 'list'], { DOCKER_CONTEXT: 'stopped' })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`${nowhere()} (the Docker context "stopped")`),
    });
    const both = { DOCKER_CONTEXT: 'stopped', DOCKER_HOST };
    expect(await callbox(['image', 'list'], both)).toMatchObject({ status: 0 });
  });

  test('that is reached over SSH is refused, with the setting to use', async () => {
    await create('far', 'host=ssh://user@far.invalid');
    expect(() => readCurrentContext({ DOCKER_CONFIG: folder, DOCKER_CONTEXT: 'far' })).toThrow(
      /"far", ssh:\/\/user@far.invalid.*CALLBOX_SSH/,
    );
  });

  (has('openssl') ? test : test.skip)('brings its own certificates', async () => {
    const [authority, stranger] = ['ours', 'other'].map((name) =>
      makeAuthority(join(folder, name)),
    );
    const [own, client] = ['localhost', 'client'].map((name) => authority.issue(name));
    const [ca, cert, key] = [authority.cert, own.cert, own.key].map((path) => readFileSync(path));
    const front = createServer({ ca, cert, key, requestCert: true }, (socket) => {
      const daemon = connectSocket(DOCKER_HOST.replace('unix://', ''));
      socket.on('error', () => daemon.destroy());
      socket
        .pipe(daemon)
        .on('error', () => socket.destroy())
        .pipe(socket);
    });
    await once(front.listen(0, 'localhost').unref(), 'listening');

    const endpoint = `host=tcp://localhost:${front.address().port},cert=${client.cert},key=${client.key}`;
    await create('trusting', `${endpoint},ca=${authority.cert}`);
    await create('wary', `${endpoint},ca=${stranger.cert}`);
    await create('careless', `${endpoint},skip-tls-verify=true`);
    const list = (name) => callbox(['image', 'list'], { DOCKER_CONTEXT: name });

    expect(await callbox(['doctor'], { DOCKER_CONTEXT: 'trusting' })).toMatchObject({ status: 0 });
    expect((await list('wary')).stderr).toMatch(/certificate/);
    expect(await list('careless')).toMatchObject({ status: 0 });
    front.close();
  });
});

const hasRegistry = DOCKER_HOST && has('registry') && has('dockerCommand');

(hasRegistry ? describe : describe.skip)('a registry with a password', () => {
  const repo = `${PRIVATE_REGISTRY}/course/tools`;
  let daemon, client, registry, runtime, images;

  /** And leaves the daemon without the image again. */
  async function pull() {
    await (await runtime.start(specFor(repo))).destroy();
    await client.getImage(repo).remove();
  }

  async function buildOnIt() {
    mkdirSync(join(folder, 'context'));
    writeFileSync(join(folder, 'context/Dockerfile'), `FROM ${repo}\nENV COURSE=os\n`);
    await images.build('mine', { folder: join(folder, 'context'), builder: 'docker', args: {} });
    expect((await client.getImage('callbox/mine').inspect()).Config.Env).toContain('COURSE=os');
    await client.getImage(repo).remove();
  }

  beforeAll(async () => {
    daemon = await startDockerd();
    client = await connect(daemon.host);
    registry = await startRegistry(daemon, fixture.path('registry'), PRIVATE_REGISTRY);
    const place = { ...fixture.settings('docker'), dockerHost: daemon.host };
    images = await Images.open(place, SILENT);
    await images.build('base', { builder: 'busybox', args: {} });

    await client.getImage('callbox/base').tag({ repo });
    await followDaemon(await client.getImage(repo).push({ tag: 'latest', authconfig: LOGIN }));
    await client.getImage(repo).remove();
    runtime = await fixture.open('docker', {
      ...place,
      pull: { patterns: [repo], waitSeconds: 50 },
    });
  });

  afterAll(async () => {
    await registry.stop();
    await daemon.stop();
  });

  test('refuses a pull with no login or a wrong one, and the error says which', async () => {
    await expect(pull()).rejects.toThrow(/has no login.*docker login/);
    configure({ auths: { [PRIVATE_REGISTRY]: inFile('wrong') } });
    await expect(pull()).rejects.toThrow(/stored login was used.*docker login/);
  });

  test('takes what "docker login" has just stored, for a pull and for a build', async () => {
    // With no login in the file yet, the command would look for the machine's own keychain.
    configure({ auths: { 'other.example': inFile('other') } });
    const flags = [`--username=${LOGIN.username}`, `--password=${LOGIN.password}`];
    await docker(['login', ...flags, PRIVATE_REGISTRY], { DOCKER_HOST: daemon.host });
    await pull();
    await buildOnIt();
  });

  test.each([
    { credsStore: 'keychain' },
    { credsStore: 'absent', credHelpers: { [PRIVATE_REGISTRY]: 'keychain' } },
  ])('takes the login of the helper in %j', async (config) => {
    installHelper('keychain', PRIVATE_REGISTRY, LOGIN.username, LOGIN.password);
    configure(config);
    await pull();
    await buildOnIt();
  });

  test('is asked with no login when the helper is missing, which is logged', async () => {
    configure({ credsStore: 'absent' });
    await expect(pull()).rejects.toThrow(/has no login/);
    expect(JSON.stringify(fixture.logged)).toMatch(/docker-credential-absent.*not on the PATH/);
    expect(JSON.stringify(fixture.logged)).not.toContain(LOGIN.password);
  });
});
