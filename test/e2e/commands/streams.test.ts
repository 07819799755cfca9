import { expect, test } from '@jest/globals';
import {
  COMMAND_OUTPUT,
  mutate,
  outputOf,
  program,
  programsIn,
  run,
  sandbox,
  server,
  start,
  subscribe,
  withSocket,
} from '../support/index.js';

const base64 = (...bytes) => ({ base64: Buffer.from(bytes).toString('base64') });
const bytesOf = (chunks) =>
  Buffer.concat(chunks.map(({ data }) => Buffer.from(data.base64, 'base64')));
const textOf = (chunks) => chunks.map(({ data }) => data.text).join('');

test('a started command takes input as it comes, and is awaited until it ends', async () => {
  const box = await sandbox();
  const command = await start(box, { shell: 'echo $$; cat', stdin: 'one ' });

  await command.written('one ');
  expect(await command.result('', 0)).toBeNull();
  expect(await command.result('', 20)).toBeNull();
  expect(await command.send('two', true)).toBe(true);
  expect(await command.send('three')).toBe(false);

  const result = await command.result();
  expect(result).toMatchObject({ verdict: 'OK', stdout: { text: `${command.pid}\none two` } });
  expect(await command.result()).toEqual(result);
  expect(await command.signal('SIGKILL')).toBe(false);
});

test('split characters, invalid bytes and NULs survive, in bytes and in text', async () => {
  const command = await start(await sandbox(), { argv: ['cat'] });
  const pieces = [[0x61, 0xe2], [0x82], [0xac, 0, 0xff, 0xf0, 0x9f], [0x98, 0x80, 0xc3]];

  const chunks = await withSocket(server.key, async (client) => {
    const results = await subscribe(client, COMMAND_OUTPUT, { command: command.id });
    const all = [];
    for (const piece of pieces) {
      await command.send(base64(...piece));
      all.push((await results.next()).value.data.commandOutput);
    }
    await command.send(undefined, true);
    for await (const { data } of results) {
      all.push(data.commandOutput);
    }
    return all;
  });

  expect([...bytesOf(chunks)]).toEqual(pieces.flat());
  expect(chunks.map(({ data }) => data.text)).toEqual(['a', '', '€\0\ufffd', '😀', '\ufffd']);
  expect(textOf(chunks)).toBe((await command.result()).stdout.text);
  expect(textOf(await command.chunks(2))).toBe('€\0\ufffd😀\ufffd');
});

test('an offset counts both streams, and a subscriber resumes from any', async () => {
  const command = await start(
    await sandbox(),
    'printf abc; read a; printf DE >&2; read a; printf fg',
  );
  for (const text of ['abc', 'DE']) {
    await command.written(text);
    await command.send('\n');
  }
  const from = async (start) =>
    (await command.chunks(start)).map(
      ({ stream, offset, data }) => `${stream} ${offset} ${data.text}`,
    );

  expect(await from(0)).toEqual(['STDOUT 0 abc', 'STDERR 3 DE', 'STDOUT 5 fg']);
  expect(await from(4)).toEqual(['STDERR 4 E', 'STDOUT 5 fg']);
  expect(await from(7)).toEqual([]);
  await expect(from(-1)).rejects.toMatchObject([{ extensions: { code: 'BAD_USER_INPUT' } }]);
});

test('a subscriber that stops reading holds up nobody, and later gets everything', async () => {
  const size = 12 << 20;
  const command = await start(await sandbox(), `read a; yes | head -c ${size}`);

  await withSocket(server.key, async (client) => {
    let socket;
    client.on('opened', (opened) => (socket = opened));
    const stalled = await subscribe(client, COMMAND_OUTPUT, { command: command.id });
    socket.pause();
    await command.send('\n');

    expect(
      await mutate('awaitCommand', { command: command.id, waitMs: 50_000 }, 'verdict'),
    ).toEqual({ verdict: 'OK' });
    socket.resume();
    let received = 0;
    for await (const { data } of stalled) {
      expect(data.commandOutput.offset).toBe(received);
      received += data.commandOutput.data.size;
    }
    expect(received).toBe(size);
  });
});

test('input that a command does not read is bounded, and none of it is lost', async () => {
  const box = await sandbox();
  const command = await start(box, 'mkfifo gate; echo ready; read a <gate; wc -c');
  const piece = 'x'.repeat(12 << 20);

  await command.send(piece);
  await command.send(piece);
  await expect(command.send(piece)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  await command.send('', true);
  await command.written('ready');
  await outputOf(box, 'echo >gate');
  expect((await command.result()).stdout.text).toBe(`ready\n${2 * piece.length}\n`);
});

test('a signal goes to the process, its group or its whole tree', async () => {
  const listener = (name) =>
    `trap "echo ${name}" USR1; trap "echo ${name}-end; exit" USR2; echo ${name}-ready; while :; do read a <>gate; done`;
  const box = await sandbox({
    files: ['member', 'outsider'].map((name) => ({ path: name, data: listener(name) })),
  });
  await box.mkfifo({ path: 'gate' });

  const heardBy = async (scope) => {
    const command = await start(
      box,
      `sh member & setsid sh outsider & ${listener('leader').replace('; exit', '')}`,
    );
    const hasAll = (suffix) => (text) =>
      ['leader', 'member', 'outsider'].every((name) => text.includes(name + suffix));
    await command.chunks(0, hasAll('-ready'));
    await command.signal('SIGUSR1', scope);
    await command.signal('SIGUSR2', 'TREE');
    const text = textOf(await command.chunks(0, hasAll('-end')));
    await command.signal('SIGKILL');
    return text
      .split('\n')
      .filter((line) => /^\w+$/.test(line))
      .sort();
  };
  expect(await heardBy('PROCESS')).toEqual(['leader']);
  expect(await heardBy(undefined)).toEqual(['leader', 'member']);
  expect(await heardBy('TREE')).toEqual(['leader', 'member', 'outsider']);
});

test.each(['SIGKILL', 'SIGTERM'])(
  '%s that ends a command reaches a daemon of its own, and its output is kept',
  async (signal) => {
    const box = await sandbox();
    const command = await start(
      box,
      `(setsid sh -c 'trap "" TERM; echo daemon; sleep 1000' &); sleep 1000`,
    );

    await command.written('daemon');
    expect(await command.signal(signal)).toBe(true);
    expect(await command.result()).toMatchObject({
      verdict: 'SIGNALED',
      signal,
      stdout: { text: 'daemon\n' },
    });
    expect(await programsIn(box)).toEqual([]);
  },
);

test('a command can be stopped and continued', async () => {
  const box = await sandbox();
  for (const trace of [false, true]) {
    const command = await start(box, { shell: 'echo ready; read line; echo $line', trace });
    await command.written('ready');
    await command.signal('SIGSTOP');
    await command.send('later\n');
    expect(await command.result('', 50)).toBeNull();
    await command.signal('SIGCONT');
    expect((await command.result()).stdout.text).toBe('ready\nlater\n');
  }
});

test('a terminal echoes, has a size that can change, and turns keys into signals', async () => {
  const box = await sandbox();
  const command = await start(box, {
    shell:
      'test -t 0 -a -t 1 -a -t 2 && echo $TERM >/dev/tty; stty size; read a; stty size >&2; exec cat',
    tty: true,
    terminal: { rows: 10, columns: 40 },
  });
  const resize = ({ id }, rows, columns) =>
    mutate('resizeTerminal', { command: id, rows, columns }, '');

  await command.written('10 40');
  expect(await resize(command, 50, 132)).toBe(true);
  await command.send('typed\r');
  await command.written('50 132');
  await command.send('\x03');
  expect(await command.result()).toMatchObject({
    signal: 'SIGINT',
    stdout: { text: expect.stringMatching(/^xterm-256color\r\n10 40\r\ntyped\r\n50 132\r\n/) },
    stderr: { text: '' },
  });
  expect(await resize(command, 1, 1)).toBe(false);
  await expect(resize(await start(box, 'true'), 1, 1)).rejects.toThrow(/no terminal/);

  expect(await outputOf(box, { shell: 'wc -c >count', stdin: 'a\nopen line', tty: true })).toBe(
    'a\r\nopen line',
  );
  expect(await box.text('count')).toBe('11\n');
  expect(await outputOf(box, { shell: 'stty size; ls -ln $(tty)', tty: true })).toMatch(
    /^24 80\r\n.* 1000 /s,
  );
  expect((await run(box, { shell: 'yes | head -c 300000', tty: true })).stdout.size).toBe(450_000);
});

test('a closed terminal gives end of file to every reader, and to a line editor', async () => {
  const box = await sandbox();
  for (const shell of [
    'cat; cat; echo $((6 * 7))',
    'read a; stty raw; stty -raw; cat; echo 42',
    'stty eof ^X; cat; cat; echo 42',
  ]) {
    expect(await outputOf(box, { shell, stdin: 'a\n', tty: true })).toMatch(/42\r\n$/);
  }
  // During the sleep, an end of file is typed that only the line editor will read.
  for (const stdin of ['echo $((6 * 7))\n', 'sleep 0.2; echo $((6 * 7))\n']) {
    expect(await outputOf(box, { argv: ['sh', '-i'], stdin, tty: true })).toMatch(/42\r\n/);
  }
});

test("on a terminal, SIGINT goes to a shell's current job", async () => {
  const command = await start(await sandbox(), { argv: ['sh', '-i'], tty: true });
  await command.send(
    `sh -c 'trap "exit 7" INT; echo $((6 * 7)); while :; do sleep 0.1; done'; exit\n`,
  );
  await command.written('42');
  await command.signal('SIGINT');
  expect(await command.result()).toMatchObject({ exitCode: 7 });
});

const LOCKS_ITS_OUTPUT = `
  #include <fcntl.h>
  #include <sys/socket.h>
  #include <unistd.h>
  int main(void) {
    int pair[2];
    static char filler[60000];
    socketpair(AF_UNIX, SOCK_STREAM, 0, pair);
    write(1, filler, sizeof filler);
    splice(pair[0], 0, 1, 0, 1, 0);
  }`;

test('a program that sleeps with the lock of its output holds up nothing else', async () => {
  const box = await sandbox({ files: [program('locker', LOCKS_ITS_OUTPUT)] });
  for (let count = 0; count < 5; count++) {
    const result = await run(box, { argv: ['./locker'], limits: { wallMs: 100 } });
    expect(result.verdict).toBe('WALL_LIMIT');
  }

  await (await box.spawn()).execve({ path: 'locker', argv: ['locker'] });
  expect(await outputOf(box, 'echo fine')).toBe('fine\n');
  expect((await box.getcwd()).errno).toBeNull();
  expect(await box.destroy()).toBe(true);
});

test('input that is sent again with the same id is taken once', async () => {
  const command = await start(await sandbox(), 'cat');
  const send = (data, id) => mutate('sendInput', { command: command.id, data, id }, '');
  for (const id of ['a', 'b', 'a', 'b', 'c']) {
    expect(await send(id, id)).toBe(true);
  }
  await command.send('', true);
  expect((await command.result()).stdout.text).toBe('abc');
});
