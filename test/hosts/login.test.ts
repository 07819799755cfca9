// Knowing a host, and being let in.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { SshConnection } from '../../libs/runtimes/src/ssh/connection.js';
import { findFreePort, makeKey, startSshd } from '../support/sshd.js';

const sshd = await startSshd();
afterAll(() => sshd.stop());

const NAME = `[127.0.0.1]:${sshd.port}`;
const STRANGER = makeKey(sshd.path('stranger'), 'ed25519');

const keyOf = (type) => readFileSync(sshd.path(`host_${type}.pub`), 'utf8').trim();
const fingerprintOf = (file) =>
  execFileSync('ssh-keygen', ['-lf', sshd.path(file)], { encoding: 'utf8' }).split(' ')[1];

/** Gives the fingerprint of the key that the host showed. */
async function connect(changes) {
  const target = { ...sshd.target(), ...changes };
  const connection = await SshConnection.open(target, new AbortController().signal);
  connection.close();
  return connection.fingerprint;
}

function knowing(content) {
  writeFileSync(sshd.path('listed'), content);
  return { knownHostsPath: sshd.path('listed') };
}

describe('a host key', () => {
  const key = keyOf('ed25519');

  test.each(['ed25519', 'ecdsa', 'rsa'])('of type %s may be listed or pinned', async (type) => {
    const fingerprint = fingerprintOf(`host_${type}.pub`);

    expect(await connect(knowing(`${NAME} ${keyOf(type)}`))).toBe(fingerprint);
    expect(await connect({ knownHostsPath: undefined, fingerprint })).toBe(fingerprint);
  });

  test('is found under a name that ssh-keygen has hashed', async () => {
    const listed = knowing(`${NAME} ${key}\n`);
    execFileSync('ssh-keygen', ['-H', '-f', listed.knownHostsPath], { stdio: 'ignore' });

    expect(readFileSync(listed.knownHostsPath, 'utf8')).toMatch(/^\|1\|/);
    await expect(connect(listed)).resolves.toMatch(/^SHA256:/);
  });

  test.each([
    ['among other names', `other,${NAME},10.0.0.* ${key} a comment`],
    ['by a pattern', `[127.0.?.*]:*,![127.0.0.2]:* ${key}`],
    ['under its bare name', `127.0.0.1 ${key}`],
    ['after an older key', `${NAME} ${STRANGER}\n${NAME} ${key}`],
    ['among oddities, with CRLF', `\ufeff# hosts\r\n\r\nnonsense\r\n  ${NAME}\t${key}\r\n`],
    ['in UTF-16', Buffer.from(`\ufeff${NAME} ${key}\r\n`, 'utf16le')],
  ])('is found %s', async (_how, content) => {
    await expect(connect(knowing(content))).resolves.toMatch(/^SHA256:/);
  });

  test.each([
    ['an empty file', '', /is unknown.* add this line to \S+listed: \[127/],
    ['another port', `[127.0.0.1]:1 ${key}`, /is unknown/],
    ['a comment', `#${NAME},${NAME} ${key}`, /is unknown/],
    ['a negated pattern', `*,!${NAME},!127.* ${key}`, /is unknown/],
    ['an authority', `@cert-authority * ${key}`, /certificates are not supported/],
    ['another key', `\n${NAME} ${STRANGER}\n127.0.0.1 ${key}`, /has changed: \S+listed, line 2/],
    ['a revocation', `${NAME} ${key}\n@revoked * ${key}`, /is revoked in \S+listed, line 2/],
  ])('is refused, and shown, given %s', async (_what, content, reason) => {
    const error = await connect(knowing(content)).catch((refusal) => refusal);

    expect(error).toMatchObject({ stage: 'host key', message: expect.stringMatching(reason) });
    expect(error.message).toContain(fingerprintOf('host_ed25519.pub'));
  });

  test('is refused when it is not the pinned one, or the list is missing, before any login', async () => {
    const logins = () => readFileSync(sshd.path('log'), 'utf8').split('Accepted').length;
    const before = logins();
    const shown = fingerprintOf('host_ed25519.pub');

    await expect(connect({ fingerprint: fingerprintOf('stranger.pub') })).rejects.toThrow(
      `${shown}, is not the pinned`,
    );
    await expect(connect({ knownHostsPath: sshd.path('absent') })).rejects.toThrow(
      `${shown}, is unknown, as the known hosts cannot be read`,
    );
    expect(logins()).toBe(before);
  });
});

describe('a login', () => {
  const authorize = (name, type, ...more) => {
    appendFileSync(sshd.path('authorized_keys'), `${makeKey(sshd.path(name), type, ...more)}\n`);
    return sshd.path(name);
  };
  let agent;

  beforeAll(async () => {
    agent = spawn('ssh-agent', ['-D', '-a', sshd.path('agent')]);
    await once(agent.stdout, 'data');
  });
  afterAll(() => agent.kill());

  test('works with an ECDSA key, and with an RSA key in PEM saved with CRLF', async () => {
    const pem = authorize('old', 'rsa', '-m', 'PEM');
    writeFileSync(pem, readFileSync(pem, 'utf8').replaceAll('\n', '\r\n'));

    await expect(connect({ keyPath: pem })).resolves.toBeDefined();
    await expect(connect({ keyPath: authorize('curve', 'ecdsa') })).resolves.toBeDefined();
  });

  test('works with a passphrase, and says when that is missing or wrong', async () => {
    const keyPath = authorize('locked', 'ed25519', '-a', '1', '-N', 'pâté de campagne');

    await expect(connect({ keyPath, passphrase: 'pâté de campagne' })).resolves.toBeDefined();
    await expect(connect({ keyPath })).rejects.toThrow('CALLBOX_SSH_PASSPHRASE');
    await expect(connect({ keyPath, passphrase: 'wrong' })).rejects.toThrow('bad passphrase');
  });

  test("works with an agent's key, when the named one is refused", async () => {
    const viaAgent = { keyPath: sshd.path('stranger'), agentSocket: sshd.path('agent') };
    await expect(connect(viaAgent)).rejects.toThrow(
      /refused the login with the key .* and .*agent/,
    );

    const env = { ...process.env, SSH_AUTH_SOCK: sshd.path('agent') };
    execFileSync('ssh-add', [authorize('held', 'rsa')], { env, stdio: 'ignore' });
    await expect(connect(viaAgent)).resolves.toBeDefined();
  });

  test.each([
    ['stranger', /refused the login.*authorized_keys/],
    ['key.pub', /it is a public key/],
    ['config', /must be in OpenSSH's format/],
    ['absent', /ENOENT.*CALLBOX_SSH_KEY/],
  ])('with the file %s as its key fails with the cause', async (name, reason) => {
    await expect(
      connect({ keyPath: sshd.path(name), agentSocket: sshd.path('no-agent') }),
    ).rejects.toMatchObject({ stage: 'login', message: expect.stringMatching(reason) });
  });
});

test('a port that is closed, silent or not an sshd, cannot be reached', async () => {
  const port = await findFreePort();
  await expect(connect({ port })).rejects.toThrow(/cannot be reached: .*ECONNREFUSED/);

  const other = createServer((socket) => socket.resume().on('error', () => undefined));
  await once(other.listen(port, '127.0.0.1'), 'listening');
  await expect(connect({ port, timeoutSeconds: 0.2 })).rejects.toThrow('no answer in 0.2 seconds');

  other.on('connection', (socket) => socket.end('HTTP/1.1 400 Bad Request\r\n\r\n'));
  await expect(connect({ port })).rejects.toMatchObject({ stage: 'reachability' });
  other.close();
});
