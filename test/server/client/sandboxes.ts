import { inspect } from 'node:util';
import { describe, expect, test } from '@jest/globals';
import { has } from '../../support/prerequisites.js';
import { attach, connect, createSandbox } from '#client';
import { BESIDE, HARD_CODED, SOURCE } from '../grading/support.js';
import { all, newSandbox, refusal, shared, TRANSPORTS } from './support.js';

describe('sandboxes', () => {
  test.each(TRANSPORTS)(
    'over %s, disposal destroys a sandbox that was created and spares one that was attached to',
    async (transport) => {
      const { callbox, options } = shared;
      const made = await createSandbox({ ...options, transport, limits: { diskMb: 8 } });
      const { token } = await made.createToken({ ttlSeconds: 60 });
      const visitor = await attach({ url: options.url, token, transport });
      expect(visitor.info).toMatchObject({ id: made.id, limits: { diskMb: 8 } });
      await expect(visitor.destroy()).rejects.toMatchObject(refusal('FORBIDDEN', 'with a key'));

      await visitor[Symbol.asyncDispose]();
      await (await callbox.attach(made.id))[Symbol.asyncDispose]();
      expect((await callbox.sandboxes()).map(({ id }) => id)).toContain(made.id);
      await made[Symbol.asyncDispose]();
      await made[Symbol.asyncDispose]();
      await expect(visitor.run('true')).rejects.toMatchObject(refusal('NOT_FOUND'));
    },
  );

  test.each(TRANSPORTS)('over %s, a refusal has the code and the fix', async (transport) => {
    await expect(
      createSandbox({ ...shared.options, transport, key: 'wrong' }),
    ).rejects.toMatchObject(refusal('UNAUTHENTICATED', 'Check the option key'));

    const callbox = connect({ ...shared.options, transport });
    const sandbox = await callbox.attach((await newSandbox()).id);
    const neighbour = sandbox.run('until [ -e go ]; do sleep 0.01; done');
    await expect(
      sandbox.files.writeAll([{ path: 'a', data: new Uint8Array(2 << 20) }]),
    ).rejects.toMatchObject(refusal('LIMIT_EXCEEDED', 'maxBodyMb'));
    await sandbox.files.writeAll([{ path: 'go', data: '' }]);
    expect((await neighbour).verdict).toBe('OK');
  });

  test('a bad option is named, and the key is never printed or taken for a token', async () => {
    const { options, callbox } = shared;
    expect(() => connect({ ...options, url: 'localhost:1' })).toThrow('option url');
    expect(() => connect({ ...options, key: '' })).toThrow('option key');
    expect(() => connect({ ...options, apiKey: 'x' })).toThrow('no option "apiKey"');
    await expect(createSandbox({ ...options, ttl: 1 })).rejects.toThrow('has no "ttl"');
    await expect(attach({ url: options.url, token: options.key })).rejects.toThrow('option token');
    expect(inspect(callbox, { depth: Infinity })).not.toContain(options.key);
  });

  test('raw requests and subscriptions give the data as the server wrote it', async () => {
    const { callbox } = shared;
    const { id } = await newSandbox();
    const { startCommand } = await callbox.request(
      'mutation ($id: ID, $in: Bytes) { startCommand(sandbox: $id, command: { shell: "head -c1", stdin: $in }) { id } }',
      { id, in: Uint8Array.of(255) },
    );
    const query = 'subscription ($id: ID!) { commandOutput(command: $id) { data { base64 } } }';
    const [first] = await all(callbox.subscribe(query, startCommand));
    expect(first).toEqual({ commandOutput: { data: { base64: '/w==' } } });
    await expect(all(callbox.subscribe(query, { id: 'none' }))).rejects.toMatchObject(
      refusal('NOT_FOUND'),
    );
  });

  test('files of any name go in and out whole, as streams and as archives', async () => {
    const { files } = await newSandbox();
    const odd = Uint8Array.of(...new TextEncoder().encode('d/a +&=%#?'), 255);
    await files.write(odd, 'old', { mode: 0o700 });
    await files.write(odd, 'é');
    expect((await files.read(odd)).text).toBe('é');

    await files.write('d/large', new Blob([new Uint8Array(3 << 20).fill(1)]));
    await files.write('copy', await files.stream('d/large'));
    expect(await files.uploadArchive('e', await files.downloadArchive('d'))).toEqual({
      files: 2,
      bytes: (3 << 20) + 2,
    });
    const { entries } = await files.list('.', { sha256: true });
    expect(entries.filter(({ mode }) => mode === 0o700)).toHaveLength(2);
    expect(entries.filter(({ sha256 }) => sha256 === entries[0].sha256)).toHaveLength(3);

    await expect(files.read('copy', { maxBytes: 9 })).rejects.toMatchObject(
      refusal('LIMIT_EXCEEDED', 'maxBytes'),
    );
    await expect(files.stream(5)).rejects.toThrow('path is a string or a Uint8Array');
    await expect(files.read('missing')).rejects.toMatchObject({ details: { errno: 'ENOENT' } });
    await expect(files.uploadArchive('f', new Blob(['no tar']).stream())).rejects.toMatchObject(
      refusal('BAD_USER_INPUT'),
    );
  });

  test("an upload whose source fails gives the source's error, and leaves the file as it was", async () => {
    const { files } = await newSandbox({ files: [{ path: 'a', data: 'old' }] });
    const failure = new Error('the disk went away');
    async function* source() {
      yield new Uint8Array(100_000);
      throw failure;
    }
    await expect(files.write('a', source())).rejects.toBe(failure);
    expect((await files.read('a')).text).toBe('old');
  });

  test('an abort ends a transfer that is under way, in either direction', async () => {
    const { files } = await newSandbox();
    const abort = new AbortController();
    const { signal } = abort;
    await files.write('a', new Uint8Array(1 << 20));
    const download = await files.stream('a', { signal });
    async function* endless() {
      yield Uint8Array.of(1);
      abort.abort('enough');
      await new Promise(() => undefined);
    }
    await expect(files.write('b', endless(), { signal })).rejects.toBe('enough');
    await expect(all(download)).rejects.toBe('enough');
  });

  test("a folder's tar becomes a checkpoint, and a preview is among the sandbox's", async () => {
    const { checkpoints } = shared.callbox;
    const sandbox = await newSandbox({ files: [{ path: 'a', data: 'text' }] });
    const owner = has('root') ? { uid: 7, gid: 8 } : { uid: 1000, gid: 1000 };
    const options = { name: 'é & co', path: '/tmp', ...owner };
    const made = await checkpoints.import(await sandbox.files.downloadArchive('.'), options);
    expect(made).toMatchObject({ name: 'é & co', bytes: 4 });
    expect([await checkpoints.get(made.id), await checkpoints.list()]).toEqual([made, [made]]);

    await sandbox.restore(made.id);
    const { entries } = await sandbox.files.list('/tmp');
    expect(entries).toMatchObject([{ path: '/tmp/a', ...owner }]);
    expect(await checkpoints.delete(made.id)).toBe(true);

    const preview = await sandbox.createPreview(8000);
    expect((await sandbox.inspect(['previews'])).previews).toEqual([preview]);
  });

  test("a submission is graded, and a student's view leaves out the hidden tests", async () => {
    const { grading } = shared.callbox;
    const assignment = await grading.storeAssignment({ source: SOURCE, files: BESIDE });
    const files = [{ path: 'greet.sh', data: HARD_CODED, mode: 0o644 }];
    const { id } = await grading.submit(assignment.id, { name: 's01', files });

    const seen = await all(grading.progress(id, { view: 'STUDENT' }));
    expect(seen.at(-1).result).toMatchObject({ score: 2, maxScore: 2 });
    const { result } = await grading.wait(id);
    expect(result.tests[1].problems[0].actual.data.text).toBe('hello you\n');
    expect(await grading.submissions(assignment.id, { first: 1 })).toMatchObject([{ id }]);
    expect(await grading.deleteAssignment(assignment.id)).toBe(true);
  });
});
