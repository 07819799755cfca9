import { describe, expect, jest, test } from '@jest/globals';
import { connect } from '#client';
import { newTenant } from '../tenants/support.js';
import {
  afterTest,
  all,
  behindProxy,
  newProxy,
  newSandbox,
  refusal,
  shared,
  textOf,
  TRANSPORTS,
} from './support.js';

const COUNT = 'echo ran >>count';

async function runsOf({ files }) {
  return (await files.read('count')).text;
}

describe.each(TRANSPORTS)('over %s', (transport) => {
  test('a mutation whose answer is lost is not repeated, and a query or a wait is', async () => {
    const { sandbox, direct, proxy } = await behindProxy({ transport });
    proxy.loseAnswerWith('"runCommand"');
    await expect(sandbox.run(COUNT)).rejects.toMatchObject(refusal('CONNECTION_LOST', 'may not'));

    proxy.loseAnswerWith('"snapshot"');
    expect((await sandbox.files.list()).entries).toHaveLength(1);
    const command = await sandbox.start('exit 4');
    proxy.loseAnswerWith('"awaitCommand"');
    expect((await command.wait()).exitCode).toBe(4);

    expect(proxy.lost).toBe(3);
    expect(await runsOf(direct)).toBe('ran\n');
  });

  test('a mutation gets through, once, when the kept connections died during a quiet spell', async () => {
    const { sandbox, direct, proxy } = await behindProxy({ transport });
    await Promise.all([sandbox.inspect(), sandbox.inspect(), sandbox.inspect()]);
    proxy.goStale();
    const now = Date.now;
    const clock = jest.spyOn(Date, 'now').mockImplementation(() => now() + 5000);
    afterTest(() => clock.mockRestore());

    expect((await sandbox.run(COUNT)).verdict).toBe('OK');
    expect(await runsOf(direct)).toBe('ran\n');
  });

  test('a mutation waits for a server that refuses connections, unless told not to', async () => {
    const direct = await newSandbox();
    const through = (options) => connect({ ...shared.options, url, transport, ...options });
    const mutation = `mutation { runCommand(sandbox: "${direct.id}", command: { shell: "${COUNT}" }) { id } }`;
    const { url, close, reopen } = await newProxy();
    await close();

    const patient = through().request(mutation);
    await expect(through({ retryMs: 0 }).request(mutation)).rejects.toMatchObject(
      refusal('UNAVAILABLE', 'Check the option url'),
    );
    await reopen();
    await patient;
    expect(await runsOf(direct)).toBe('ran\n');
  });

  test('mutations beyond the rate wait their turn, and each runs once', async () => {
    const { key } = await newTenant(shared.server, transport, { requestsPerSecond: 20 });
    const sandbox = await connect({ ...shared.options, key, transport }).createSandbox();
    afterTest(() => sandbox.destroy());
    await Promise.all(Array.from({ length: 26 }, () => sandbox.calls.write({ fd: 1, data: 'x' })));
    expect((await sandbox.inspect(['stdout'])).stdout).toHaveLength(26);
  });
});

describe('a connection that breaks', () => {
  test('output comes whole and once, however often it is cut', async () => {
    const { sandbox, proxy } = await behindProxy();
    const command = await sandbox.start('seq 200000; echo é >&2');
    const { stdout } = await command.wait();
    const before = proxy.connections;
    proxy.cutAfter(400_000);

    const chunks = await all(command);
    expect(await textOf(chunks.filter(({ stream }) => stream === 'STDOUT'))).toBe(stdout.text);
    expect(await textOf(chunks.filter(({ stream }) => stream === 'STDERR'))).toBe('é\n');
    expect(proxy.connections - before).toBeGreaterThan(3);
  });

  test('a reader that falls far behind loses no output, and one that cannot resume is told', async () => {
    const { id } = await newSandbox();
    const callbox = connect({ ...shared.options, transport: 'websocket' });
    const command = await (await callbox.attach(id)).start('head -c 4000000 /dev/zero');
    await command.wait({ output: false });
    const query = `subscription { commandOutput(command: "${command.id}") { data { base64 } } }`;
    const stalled = [command.output(), callbox.subscribe(query)];
    const [first] = await Promise.all(stalled.map((each) => each.next()));

    // By the time that a later subscriber on the socket has had it all, so have their inboxes.
    await all(callbox.subscribe(query));
    const chunks = [first.value, ...(await all(stalled[0]))];
    expect(chunks.reduce((sum, { data }) => sum + data.length, 0)).toBe(4_000_000);
    await expect(all(stalled[1])).rejects.toMatchObject(refusal('LIMIT_EXCEEDED', 'resume'));
  });

  test('a raw subscription goes on only if it says how', async () => {
    const { direct, callbox, proxy } = await behindProxy();
    const command = await direct.start('echo a; read _; echo b');
    const query = `subscription ($from: Long) { out: commandOutput(command: "${command.id}", offset: $from) { offset data { text } } }`;
    const resume = ({ out }) => ({ from: out.offset + out.data.text.length });
    const [plain, resuming] = [{}, { resume }].map((each) => callbox.subscribe(query, {}, each));
    await Promise.all([plain.next(), resuming.next()]);

    proxy.cutAll();
    await command.write('\n');
    await expect(all(plain)).rejects.toMatchObject(refusal('CONNECTION_LOST'));
    expect(await all(resuming)).toEqual([{ out: { offset: 2, data: { text: 'b\n' } } }]);
  });

  test('a WebSocket that goes silent is replaced', async () => {
    const { sandbox, direct, proxy } = await behindProxy();
    const command = await direct.start('echo a; read _; echo b');
    const found = await sandbox.command(command.id);

    // The heartbeat is the only interval, so this spares the test 40 seconds.
    const intervals = jest.spyOn(globalThis, 'setInterval');
    afterTest(() => intervals.mockRestore());
    const output = found.output();
    await output.next();
    const [[heartbeat]] = intervals.mock.calls;

    proxy.goSilent();
    await command.write('\n');
    Array.from({ length: 4 }, heartbeat);
    expect(await textOf(output)).toBe('b\n');
  });

  test('a watch says that it may have missed changes, and the ending still arrives', async () => {
    const { sandbox, direct, proxy } = await behindProxy();
    const ending = sandbox.ended();
    const [watch, closed] = [await sandbox.files.watch(), await sandbox.files.watch()];
    const events = watch[Symbol.asyncIterator]();
    const waiting = all(closed);
    await closed[Symbol.asyncDispose]();
    expect(await waiting).toEqual([]);

    proxy.cutAll();
    expect((await events.next()).value).toEqual({ changes: [], truncated: true });
    await direct.files.write('a', '', { mode: 0o600 });
    expect((await events.next()).value).toMatchObject({
      changes: [{ kind: 'CREATED', after: { mode: 0o600 } }],
      truncated: false,
    });

    proxy.loseAnswerWith('"sandboxEnded"');
    await direct.destroy();
    expect((await ending).reason).toBe('DESTROYED');
    expect(proxy.lost).toBe(1);
  });

  test('input behind a write that may be lost is held back, and a cut download is an error', async () => {
    const { sandbox, direct, proxy } = await behindProxy();
    const command = await sandbox.start('cat');
    proxy.loseAnswerWith('"sendInput"');
    const writes = await Promise.allSettled([command.closeInput(), command.write('behind')]);
    expect(writes.map(({ reason }) => reason.code)).toEqual(['CONNECTION_LOST', 'CONNECTION_LOST']);

    await direct.files.write('large', new Uint8Array(1 << 20));
    proxy.cutAfter(100_000);
    await expect(sandbox.files.read('large')).rejects.toMatchObject(refusal('CONNECTION_LOST'));
  });

  test('an abort ends the pause between tries', async () => {
    const { sandbox, proxy } = await behindProxy({ retryMs: Infinity });
    await proxy.close();
    const signal = AbortSignal.timeout(50);
    await expect(sandbox.inspect([], { signal })).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});
