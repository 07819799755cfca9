import { createHash } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { until } from '../tenants/support.js';
import { all, newSandbox, readUntil, refusal, textOf } from './support.js';

describe('commands', () => {
  test('a non-zero exit is a result, and a list of arguments meets no shell', async () => {
    const sandbox = await newSandbox();
    const result = await sandbox.run('cat >copy; echo "$A$B" >&2; exit 3', {
      stdin: Uint8Array.of(0, 255),
      env: { A: 'b c', B: undefined },
      changes: true,
      content: true,
    });
    expect(result).toMatchObject({ verdict: 'NONZERO_EXIT', exitCode: 3 });
    expect(result.stderr.text).toBe('b c\n');
    expect(result.changes[0].after.content).toEqual(Uint8Array.of(0, 255));

    expect((await sandbox.run(['echo', '$HOME; ls'])).stdout.text).toBe('$HOME; ls\n');
    const { stdout } = await sandbox.run('yes', { limits: { outputBytes: 4, wallMs: 600_000 } });
    expect([stdout.text, stdout.truncated]).toEqual(['y\ny\n', true]);
    await expect(sandbox.run('true', { timeout: 1 })).rejects.toMatchObject(
      refusal('BAD_USER_INPUT', 'has no "timeout"'),
    );
  });

  test('a started command outlives its 16 MiB of output, and a late reader is told what it missed', async () => {
    const sandbox = await newSandbox();
    const size = 20 << 20;
    const server = await sandbox.start(
      `head -c ${size} /dev/zero; printf ready; read a; printf end`,
    );
    await readUntil(server.output({ offset: size }), 'ready');
    const tail = server.output({ tail: 5 });
    expect((await tail.next()).value).toMatchObject({ offset: size, missed: 0 });
    await server.write('\n');
    expect(await textOf(tail)).toBe('end');

    const dropped = size + 'readyend'.length - (16 << 20);
    const chunks = await all(server.output({ offset: 10 }));
    expect(chunks[0]).toMatchObject({ offset: dropped, missed: dropped - 10 });
    expect(chunks.reduce((sum, { data }) => sum + data.length, 0)).toBe(16 << 20);
  });

  test('a started command that sets outputBytes ends there, unless it asks to keep the latest', async () => {
    const sandbox = await newSandbox();
    const ending = async (options) => {
      const command = await sandbox.start('printf 123456', {
        limits: { outputBytes: 4 },
        ...options,
      });
      const { verdict, stdout } = await command.wait();
      return [verdict, stdout.text, stdout.truncated];
    };
    expect(await ending({})).toEqual(['OUTPUT_LIMIT', '1234', true]);
    expect(await ending({ tty: true })).toEqual(['OUTPUT_LIMIT', '1234', true]);
    expect(await ending({ keepLatestOutput: true })).toEqual(['OK', '3456', true]);
  });

  test('a traced command gives its calls, with the fault that was injected', async () => {
    const sandbox = await newSandbox();
    const faults = [{ call: 'mkdir', errno: 'ENOSPC' }];
    const result = await sandbox.run(['mkdir', 'a'], { trace: true, faults });
    expect(result.faults).toEqual([{ matched: 1, injected: 1 }]);
    expect(result.calls.filter(({ injected }) => injected)).toMatchObject([{ errno: 'ENOSPC' }]);
  });

  test('writes keep their order unawaited, and may be larger than a request', async () => {
    const command = await (await newSandbox()).start(['sha256sum']);
    const expected = createHash('sha256');
    const reused = new Uint8Array(1);
    for (let count = 0; count < 200; count++) {
      expected.update(reused.fill(count));
      void command.write(reused);
      await (count % 50 === 0 && command.write(''));
    }
    const large = new Uint8Array(2_200_000).fill(7);
    expected.update(large);
    void command.write(large);
    await expect(command.write(new Uint8Array(32 << 20))).rejects.toMatchObject(
      refusal('LIMIT_EXCEEDED', 'await each'),
    );
    void command.closeInput();

    expect(await textOf(command)).toBe(`${expected.digest('hex')}  -\n`);
    expect(await command.wait({ output: false })).not.toHaveProperty('stdout');
    expect(await command.write('late')).toBe(false);
  });

  test('a character that is split between chunks is whole in the text', async () => {
    const line = String.raw`printf 'a\303'; read _; printf '\251\303'`;
    const command = await (await newSandbox()).start(line);
    const output = command.output();
    expect(await readUntil(output, 'a')).toBe('a');
    await command.write('\n');
    expect(await textOf(output)).toBe('é\ufffd');
  });

  test('a terminal runs a shell, changes size, and can be found again', async () => {
    const sandbox = await newSandbox();
    const terminal = await sandbox.terminal({ rows: 30, columns: 100 });
    const output = terminal.output();
    await terminal.write('stty size\n');
    await readUntil(output, '30 100');

    const found = await sandbox.command(terminal.id);
    await found[Symbol.asyncDispose]();
    await found.resize({ rows: 5, columns: 50 });
    await found.write('stty size; exit 7\n');
    expect(await textOf(output)).toContain('5 50');
    expect((await found.wait()).exitCode).toBe(7);
  });

  test('an abort ends a wait or an output and spares the command, which disposal kills', async () => {
    const command = await (await newSandbox()).start('echo up; sleep 600');
    const abort = new AbortController();
    const { signal } = abort;
    const output = command.output({ signal });
    await output.next();
    const waits = Promise.allSettled([all(output), command.wait({ signal })]);
    abort.abort('enough');
    expect((await waits).map(({ reason }) => reason)).toEqual(['enough', 'enough']);
    await expect(command.kill('SIGINT', { signal })).rejects.toBe('enough');

    await command[Symbol.asyncDispose]();
    expect(await command.wait()).toMatchObject({ verdict: 'SIGNALED', signal: 'SIGKILL' });
  });

  test('an abort of run kills the command', async () => {
    const sandbox = await newSandbox();
    const running = async () =>
      (await sandbox.inspect(['commands'])).commands.some(({ running }) => running);
    const abort = new AbortController();
    const outcome = sandbox.run('sleep 600', { signal: abort.signal }).catch((reason) => reason);
    await until(running);
    abort.abort('enough');
    expect(await outcome).toBe('enough');
    await until(async () => !(await running()));
  });
});
