// What an editor in a page needs, all of it with a token.
import { describe, expect, test } from '@jest/globals';
import { attach, connect } from '#client';
import { runCli, serverEnvironment } from '../../support/server.js';
import { afterTest, newSandbox, readUntil, refusal, shared, TRANSPORTS } from './support.js';

const ODD_NAMES = ['-rf', ' a b ', 'x\ny', '$(id)*?', '%2e%2e', 'é😀', '[id]', 'n'.repeat(255)];
const NOT_UTF8 = Uint8Array.of(0xff, 0xfe);

async function asVisitor(input) {
  const owned = await newSandbox(input);
  const { token } = await owned.createToken();
  return attach({ url: shared.server.url, token });
}

const filesNamed = (...paths) => ({ files: paths.map((path) => ({ path, data: path })) });
const pathsOf = ({ entries }) => entries.map(({ path }) => path.replace('/work/', ''));
const errno = (name) => ({ details: { errno: name } });

describe('an editor', () => {
  test('describes, renames and removes files of any name', async () => {
    const { files } = await asVisitor();
    for (const name of [...ODD_NAMES, NOT_UTF8]) {
      await files.write('plain', 'four');
      await files.rename('plain', name);
      const [{ pathBytes }, ...others] = (await files.list('.', { depth: 1 })).entries;
      expect([pathBytes.slice(6), others]).toEqual([new Uint8Array(Buffer.from(name)), []]);
      expect(await files.stat(pathBytes)).toMatchObject({ type: 'FILE', size: 4, mode: 0o644 });
      expect([await files.remove(name), await files.remove(name)]).toEqual([true, false]);
      expect(await files.stat(name)).toBeNull();
    }
  });

  test('loses no file unless it says so, and follows no link', async () => {
    const sandbox = await asVisitor(filesNamed('a', 'b', 'd/e/f', 'kept/g'));
    const { files } = sandbox;
    await sandbox.run('ln -s kept link; ln -s ../kept d/link; ln -s loop loop; chmod 0 d/e');
    const before = pathsOf(await files.list());

    await expect(files.rename('a', 'b')).rejects.toMatchObject(errno('EEXIST'));
    await expect(files.rename('a', '/tmp/a')).rejects.toMatchObject(errno('EXDEV'));
    await expect(files.rename('d', 'd/e/d')).rejects.toThrow('into itself');
    await expect(files.rename('a', 'no/a')).rejects.toMatchObject(refusal('NOT_FOUND', '/no/a'));
    await expect(files.rename('d', 'kept', { overwrite: true })).rejects.toThrow('ENOTEMPTY');
    await expect(files.remove('d')).rejects.toThrow('with recursive');
    await expect(files.remove('d', { force: true })).rejects.toThrow('force');
    await expect(files.stat('loop/a')).rejects.toMatchObject(errno('ELOOP'));
    for (const path of ['', '.', '/', 'd/.', 'd/e/../', '/work', '/usr/bin', 'a\0b']) {
      await expect(files.remove(path, { recursive: true })).rejects.toMatchObject(
        refusal('BAD_USER_INPUT'),
      );
    }
    expect(pathsOf(await files.list())).toEqual(before);

    expect(await files.stat('link')).toMatchObject({ type: 'SYMLINK', target: 'kept' });
    expect(await files.stat('d')).toMatchObject({ type: 'DIRECTORY', path: '/work/d' });
    await files.rename('a', 'b', { overwrite: true });
    await files.remove('link/', { recursive: true });
    await files.remove('d', { recursive: true });
    expect(pathsOf(await files.list())).toEqual(['b', 'kept', 'kept/g', 'loop']);
    expect((await files.read('b')).text).toBe('a');
  });

  test('lists and watches without node_modules, at any level', async () => {
    const { files } = await asVisitor(filesNamed('a/node_modules/b', 'a/c/d', 'node_modules/e'));
    const ignore = ['node_modules'];
    expect(pathsOf(await files.list('.', { depth: 1 }))).toEqual(['a', 'node_modules']);
    const listing = await files.list('.', { ignore, maxEntries: 3 });
    expect([pathsOf(listing), listing.truncated]).toEqual([['a', 'a/c', 'a/c/d'], false]);
    expect(pathsOf(await files.list('node_modules', { ignore }))).toEqual(['node_modules/e']);

    const watch = await files.watch('.', { ignore });
    await files.writeAll(filesNamed('node_modules/f', 'a/c/node_modules/g', 'a/h').files);
    for await (const { changes } of watch) {
      expect(changes).toMatchObject([{ kind: 'CREATED', path: '/work/a/h' }]);
      break;
    }
    for (const name of ['', '*.log', 'a/c']) {
      await expect(files.watch('.', { ignore: [name] })).rejects.toThrow('ignore[0] must be one');
    }
  });

  test('waits for a port that a preview can reach, and makes no connection', async () => {
    const sandbox = await asVisitor();
    const { calls } = sandbox;
    const listen = async (host) => {
      const { ret: fd } = await calls.socket({ domain: 'AF_INET', type: 'SOCK_STREAM' });
      await calls.bind({ fd, address: { host, port: 8000 } });
      await calls.listen({ fd, backlog: 1 });
    };
    await listen('127.0.0.2');
    await expect(sandbox.waitForPort(8000, { waitMs: 30 })).rejects.toMatchObject(
      refusal('LIMIT_EXCEEDED', 'port 8000 within 30 ms'),
    );
    await expect(sandbox.waitForPort(0)).rejects.toThrow('port must be from 1');

    await Promise.all([sandbox.waitForPort(8000), listen('127.0.0.1')]);
    const { sockets } = await sandbox.inspect(['sockets']);
    expect(sockets.map(({ pendingConnections }) => pendingConnections)).toEqual([0, 0]);
  });
});

describe.each(TRANSPORTS)('renewing a token, over %s', (transport) => {
  test('keeps a terminal, a watch and a wait, though the backend fails once', async () => {
    const owned = await newSandbox();
    let noteExpiry;
    const expiry = new Promise((resolve) => (noteExpiry = resolve));
    let [renewals, isArmed] = [0, false];
    const renew = async () => {
      if (isArmed && renewals++ === 0) {
        noteExpiry();
        throw new Error('the backend is restarting');
      }
      return owned.createToken({ ttlSeconds: isArmed ? 600 : 2 });
    };
    const sandbox = await attach({ url: shared.server.url, ...(await renew()), renew, transport });
    const terminal = await sandbox.terminal({ command: ['sh'] });
    const [output, ending] = [terminal.output(), terminal.wait()];
    const watch = await sandbox.files.watch();
    await terminal.write('kept=yes; echo $kept-1\n');
    await readUntil(output, 'yes-1');

    isArmed = true;
    const shown = readUntil(output, 'yes-2');
    await expiry;
    await terminal.write('echo $kept-2; while :; do date +%N >a; sleep 0.1; done\n');
    expect(await shown).not.toContain('yes-1');
    for await (const { truncated } of watch) {
      if (truncated) {
        break;
      }
    }
    await terminal.kill();
    expect([(await ending).verdict, renewals]).toEqual(['SIGNALED', 2]);
  });
});

test.each(TRANSPORTS)(
  'a token that was refused over %s is replaced, or the reason is given',
  async (transport) => {
    const [owned, other] = [await newSandbox(), await newSandbox()];
    const { token } = await owned.createToken();
    const forged = `${token.slice(0, -64)}${'0'.repeat(64)}`;
    const attachWith = (renew) =>
      attach({ url: shared.server.url, token: forged, renew, transport, retryMs: 0 });

    expect((await attachWith(async () => token)).id).toBe(owned.id);
    await expect(attachWith(async () => forged)).rejects.toMatchObject(refusal('UNAUTHENTICATED'));
    await expect(attachWith(() => other.createToken())).rejects.toThrow('the same sandbox');
    await expect(attachWith(() => Promise.reject(new Error('signed out')))).rejects.toMatchObject(
      refusal('UNAVAILABLE', 'signed out'),
    );
  },
);

test('a token whose key was revoked is replaced, even for a request that cannot be repeated', async () => {
  const { url, dataDir } = shared.server;
  const keys = async (...words) =>
    (await runCli(['keys', ...words], { env: serverEnvironment(dataDir, {}) })).stdout.trim();
  const [oldKey, newKey] = [await keys('create', 'rotating'), await keys('create', 'rotating')];
  const owned = await connect({ url, key: newKey }).createSandbox();
  afterTest(() => owned.destroy());
  const { token } = await (await connect({ url, key: oldKey }).attach(owned.id)).createToken();
  const sandbox = await attach({ url, token, renew: () => owned.createToken() });

  await keys('revoke', oldKey);
  expect((await sandbox.run('echo once >>a; cat a')).stdout.text).toBe('once\n');
});
