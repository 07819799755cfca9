import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { has } from '../../support/prerequisites.js';
import { buildSchema, parse, validate } from 'graphql';
import { succeeded } from '#client';
import { writeRequest } from '../../../libs/client/src/wire/document.js';
import { newSandbox, refusal } from './support.js';

const EVERY_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => byte);

const MISTAKES = [
  ['mkdir', { path: 'a', mode: '0755' }, 'mkdir.mode is a number from 0 to 0o7777'],
  ['mkdir', { path: 'a', mode: 0o10000 }, 'mkdir.mode'],
  ['mkdir', { path: 'a', mod: 0o700 }, 'mkdir has no "mod". It takes path, mode'],
  ['mkdir', { path: new ArrayBuffer(1) }, 'mkdir.path takes its bytes as a Uint8Array'],
  ['mkdir', {}, '"path"'],
  ['mkdir', 'a', 'by name, in one object'],
  ['listen', { fd: 0, backlog: NaN }, 'listen.backlog is NaN'],
  ['lseek', { fd: 0, offset: 2 ** 60 }, 'Give a bigint'],
  ['poll', { fds: [{ fd: 0, event: [] }] }, 'poll.fds[0] has no "event"'],
  ['close', { fd: 'unbound' }, 'unbound'],
];

describe('calls', () => {
  test('every call is a method, whose request the schema accepts', async () => {
    const { calls } = await newSandbox();
    const schema = buildSchema(readFileSync('schema.graphql', 'utf8'), { assumeValid: true });
    expect(Object.keys(calls).sort()).toEqual(Object.keys(schema.getType('Call').getFields()));

    const fields = Object.keys(calls).map((name) => {
      const selection = { include: { explanation: true } };
      return writeRequest('Mutation', name, {}, selection).query.slice('mutation{'.length, -1);
    });
    const problems = validate(schema, parse(`mutation{${fields.join(' ')}}`), undefined, {
      maxErrors: 10_000,
    });
    expect(problems.filter(({ message }) => !message.includes('is required'))).toEqual([]);
  });

  test('modes are numbers, bytes are arrays, and 64 bits are exact', async () => {
    const { calls } = await newSandbox();
    const path = Uint8Array.of(0x61, 0xff);
    const flags = ['O_RDWR', 'O_CREAT'];
    const { ret: fd } = await calls.open({ path, flags, mode: 0o4750 });
    expect((await calls.fstat({ fd })).stat).toMatchObject({ mode: 0o4750, size: 0, type: 'FILE' });
    expect((await calls.umask({ mask: 0 })).previous).toBe(0o022);

    await calls.writev({ fd, buffers: [EVERY_BYTE.subarray(250), '\ufeffé'] });
    const { data } = await calls.pread({ fd, count: 6, offset: 0 });
    expect(data).toStrictEqual(EVERY_BYTE.slice(250));
    expect(data.buffer.byteLength).toBe(6);
    expect((await calls.pread({ fd, count: 9, offset: 6n })).data.text).toBe('\ufeffé');

    const far = 2n ** 62n + 1n;
    expect((await calls.lseek({ fd, offset: far })).ret).toBe(far);
    expect((await calls.write({ fd: 1, data: { address: 0n, length: 1 } })).errno).toBe('EFAULT');

    await calls.open({ path: '.', as: 'here' });
    const { entries } = await calls.getdents({ fd: 'here' });
    expect(entries.map(({ nameBytes }) => nameBytes)).toContainEqual(path);
  });

  test('an errno is a value, and changes and an explanation come only when asked for', async () => {
    const { calls } = await newSandbox();
    const made = await calls.symlink({ path: 'a', target: 'b' }, { changes: true, target: true });
    expect(made.changes).toMatchObject([{ kind: 'CREATED', after: { target: 'b' } }]);

    const bare = await calls.mkdir({ path: 'a' });
    expect(bare).toMatchObject({ ret: -1, errno: 'EEXIST', state: 'RETURNED' });
    expect(['changes', 'explanation'].filter((name) => name in bare)).toEqual([]);

    const explained = await calls.mkdir({ path: 'a' }, { explanation: true });
    expect(() => succeeded(explained)).toThrow(/^mkdir\(.*EEXIST.*already exists/);
  });

  test('a mistake in the arguments is refused, and named', async () => {
    const { calls } = await newSandbox();
    for (const [name, args, words] of MISTAKES) {
      await expect(calls[name](args)).rejects.toMatchObject(refusal('BAD_USER_INPUT', words));
    }
  });

  test('a blocked call is collected, by its result or its name, once another process acts', async () => {
    const sandbox = await newSandbox();
    const { fds } = await sandbox.calls.pipe();
    const child = await sandbox.fork({ as: 'child' });
    const reading = await child.calls.read({ fd: fds[0], count: 9, waitMs: 0, as: 'reading' });
    expect(reading).toMatchObject({ state: 'BLOCKED', pid: child.pid, ret: null });
    expect(() => succeeded(reading)).toThrow('BLOCKED');
    expect((await sandbox.awaitCall(reading, { waitMs: 0 })).state).toBe('BLOCKED');

    await expect(sandbox.process('child').calls.getpid()).rejects.toMatchObject({
      code: 'PROCESS_BUSY',
      details: { callId: reading.id },
    });
    const { processes, names } = await sandbox.inspect(['processes', 'names']);
    expect(processes.find(({ pid }) => pid === child.pid)).toMatchObject({
      umask: 0o022,
      blockedIn: { call: 'read' },
    });
    expect(names).toEqual([{ name: 'child', value: child.pid }]);

    const collected = sandbox.awaitCall(reading);
    await sandbox.calls.write({ fd: fds[1], data: 'hi' });
    expect((await collected).data.text).toBe('hi');
    expect(await sandbox.awaitCall('reading')).toEqual(await collected);
  });

  test("a batch takes one round trip, in its process, and each result has its own call's fields", async () => {
    const uid = has('root') ? 0 : 1000;
    const root = await (await newSandbox()).createProcess({ uid });
    const { results, roundTrips, changes } = await root.batch(
      [
        { umask: { mask: 0o077 } },
        { sigprocmask: { signals: ['SIGHUP'] } },
        { creat: { path: 'a', mode: 0o666, as: 'f' } },
        { fstat: { fd: 'f' } },
        { close: { fd: 99 } },
        { getpid: {} },
      ],
      { stopOnError: true, changes: true },
    );
    expect(results).toMatchObject([
      { previous: 0o022, pid: root.pid },
      { previous: [] },
      { ret: 3 },
      { stat: { mode: 0o600, uid } },
      { errno: 'EBADF' },
    ]);
    expect({ roundTrips, changes }).toMatchObject({
      roundTrips: 1,
      changes: [{ path: '/work/a' }],
    });
  });
});
