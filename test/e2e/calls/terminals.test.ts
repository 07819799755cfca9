import { expect, test } from '@jest/globals';
import { fails, sandbox, works } from '../support/index.js';
import { withTerminal } from '../support/terminals.js';

const WHY = 'explanation';

/** Descriptor 0 is /dev/null. */
const NOT_A_TERMINAL = { fd: 0 };

async function readSlave(box, args = {}) {
  return box.read({ fd: 'slave', count: 99, ...args });
}

works('posix_openpt', 'gives a master at which lines are typed, edited and echoed', async () => {
  const { box, type, shown } = await withTerminal();
  await type('cax\x7ft\rdog\n');
  expect((await readSlave(box)).data.text).toBe('cat\n');
  expect((await readSlave(box)).data.text).toBe('dog\n');
  expect(await shown(14)).toBe('cax\b \bt\r\ndog\r\n');
  await type('\x04');
  expect((await readSlave(box)).ret).toBe(0);
  expect((await box.posix_openpt()).trace).toBe('posix_openpt(O_RDWR|O_NOCTTY) = 5');
});

fails('posix_openpt', 'EMFILE', 'with no descriptor free', async () => {
  const box = await sandbox();
  await box.setrlimit({ resource: 'RLIMIT_NOFILE', limit: { soft: 3, hard: 3 } });
  return box.posix_openpt();
});

works('unlockpt', 'lets the slave be opened', async () => {
  const box = await sandbox();
  await box.posix_openpt({ as: 'master' });
  const { path } = await box.ptsname({ fd: 'master' });
  expect(await box.open({ path }, WHY)).toMatchObject({
    errno: 'EIO',
    explanation: expect.stringContaining('Call unlockpt'),
  });
  await box.unlockpt({ fd: 'master' });
  expect((await box.open({ path })).ret).toBe(4);
});

fails('unlockpt', 'EINVAL', 'for what is not a master', async () => {
  const result = await (await withTerminal()).box.unlockpt({ fd: 'slave' }, WHY);
  expect(result.explanation).toContain('is not the master of a pseudo-terminal');
  return result;
});

works('ptsname', "names a device that the master's opener owns", async () => {
  const { box } = await withTerminal();
  await box.posix_openpt({ as: 'second' });
  const { path, trace } = await box.ptsname({ fd: 'second' });
  expect(trace).toBe('ptsname(5, "/dev/pts/1") = 0');
  expect((await box.stat({ path })).stat).toMatchObject({
    type: 'CHAR_DEVICE',
    uid: 1000,
    mode: '0620',
  });
});

fails('ptsname', 'ENOTTY', 'for what is not a master', async () =>
  (await sandbox()).ptsname(NOT_A_TERMINAL),
);

works('isatty', 'is 1 for both ends of a pseudo-terminal', async () => {
  const { box } = await withTerminal();
  expect((await box.isatty({ fd: 'master' })).ret).toBe(1);
  expect((await box.isatty({ fd: 'slave' })).trace).toBe('isatty(4) = 1');
});

fails('isatty', 'ENOTTY', 'and returns 0 for anything else', async () => {
  const result = await (await sandbox()).isatty(NOT_A_TERMINAL);
  expect(result.trace).toBe('isatty(0) = 0 ENOTTY (Inappropriate ioctl for device)');
  return result;
});

works('tcgetattr', "gives a new terminal's settings", async () => {
  const { box } = await withTerminal();
  const { attributes, trace } = await box.tcgetattr({ fd: 'slave' });
  expect(attributes).toMatchObject({
    inputFlags: ['ICRNL', 'IXON'],
    outputFlags: ['OPOST', 'ONLCR'],
    controlFlags: ['CREAD'],
    localFlags: ['ISIG', 'ICANON', 'ECHO', 'ECHOE', 'ECHOK', 'ECHOCTL', 'ECHOKE', 'IEXTEN'],
    characterSize: 'CS8',
    inputSpeed: 'B0',
    outputSpeed: 'B38400',
    lineDiscipline: 0,
    controlCharacters: { vintr: 3, verase: 127, veof: 4, vsusp: 26, vmin: 1, vtime: 0, veol: 0 },
  });
  expect(trace).toContain('tcgetattr(4, {c_iflag=ICRNL|IXON, c_oflag=OPOST|ONLCR, ');
});

fails('tcgetattr', 'ENOTTY', 'for what is not a terminal', async () =>
  (await sandbox()).tcgetattr(NOT_A_TERMINAL),
);

works('tcsetattr', 'keeps what is left out, and takes back what tcgetattr gave', async () => {
  const { box, change } = await withTerminal();
  const current = async () => (await box.tcgetattr({ fd: 'slave' })).attributes;
  const saved = await current();

  const some = { localFlags: ['ISIG'], inputSpeed: 'B300', outputSpeed: 'B115200' };
  const { trace } = await change({ ...some, inputFlags: null, controlCharacters: { vintr: 255 } });
  expect(trace).toBe(
    'tcsetattr(4, TCSANOW, {ispeed=B300, ospeed=B115200, c_lflag=ISIG, c_cc[VINTR]=255, ...}) = 0',
  );
  expect(await current()).toEqual({
    ...saved,
    ...some,
    controlCharacters: { ...saved.controlCharacters, vintr: 255 },
  });

  const { results, roundTrips } = await box.batch([
    { tcsetattr: { fd: 'slave', action: 'TCSADRAIN', attributes: saved } },
    { tcgetattr: { fd: 'slave' } },
  ]);
  expect([results[1].attributes, roundTrips]).toEqual([saved, 1]);
  await expect(change({ controlCharacters: { vmin: 256 } })).rejects.toThrow('8 bits');
});

test('a canonical read waits for a line, and a raw one for VMIN bytes or VTIME', async () => {
  const { box, type, shown, change } = await withTerminal();
  const reader = box.in((await box.fork()).ret);
  await type('ab');
  await shown(2);
  const line = await readSlave(reader, { waitMs: 0 });
  expect(line.state).toBe('BLOCKED');
  await type('\n');
  expect((await box.await(line)).data.text).toBe('ab\n');
  await shown(2);

  await change({ localFlags: ['ECHO'], controlCharacters: { vmin: 3 } });
  await type('a\x7f');
  await shown(2);
  const three = await readSlave(reader, { waitMs: 0 });
  expect(three.state).toBe('BLOCKED');
  await type('\x03');
  expect((await box.await(three)).data.text).toBe('a\x7f\x03');

  await change({ controlCharacters: { vmin: 0, vtime: 1 } });
  expect((await readSlave(box)).ret).toBe(0);
});

test('TCSAFLUSH drops unread input, and output is raw without OPOST', async () => {
  const { box, type, shown, change } = await withTerminal();
  await type('old\n');
  await shown(5);
  await change({ outputFlags: [], localFlags: ['ICANON'] }, { action: 'TCSAFLUSH' });
  await type('new\n');
  expect((await readSlave(box)).data.text).toBe('new\n');
  await box.write({ fd: 'slave', data: 'a\nb' });
  expect(await shown(3)).toBe('a\nb');
});

fails('tcsetattr', 'ENOTTY', 'for what is not a terminal', async () =>
  (await sandbox()).tcsetattr({ ...NOT_A_TERMINAL, attributes: {} }),
);

works('tcdrain', 'returns with nothing left to send', async () => {
  const { box, shown } = await withTerminal();
  await box.write({ fd: 'slave', data: 'out' });
  await box.tcdrain({ fd: 'slave' });
  expect((await box.ioctl({ fd: 'slave', request: 'TIOCOUTQ' })).value).toBe(0);
  expect(await shown(3)).toBe('out');
});

fails('tcdrain', 'ENOTTY', 'for what is not a terminal', async () =>
  (await sandbox()).tcdrain(NOT_A_TERMINAL),
);

works('tcflush', 'drops what was typed', async () => {
  const { box, type, shown } = await withTerminal();
  await type('old\n');
  await shown(5);
  expect((await box.tcflush({ fd: 'slave', queue: 'TCIFLUSH' })).trace).toBe(
    'tcflush(4, TCIFLUSH) = 0',
  );
  await type('new\n');
  expect((await readSlave(box)).data.text).toBe('new\n');
});

fails('tcflush', 'ENOTTY', 'for what is not a terminal', async () =>
  (await sandbox()).tcflush({ ...NOT_A_TERMINAL, queue: 'TCIOFLUSH' }),
);

works('tcflow', 'holds a writer up, and sends the stop character', async () => {
  const { box, shown } = await withTerminal();
  const writer = box.in((await box.fork()).ret);
  await box.tcflow({ fd: 'slave', action: 'TCOOFF' });
  const writing = await writer.write({ fd: 'slave', data: 'x', waitMs: 0 });
  expect(writing.state).toBe('BLOCKED');
  await box.tcflow({ fd: 'slave', action: 'TCOON' });
  await box.await(writing);
  await box.tcflow({ fd: 'slave', action: 'TCIOFF' });
  expect(await shown(2)).toBe('x\x13');
});

fails('tcflow', 'ENOTTY', 'for what is not a terminal', async () =>
  (await sandbox()).tcflow({ ...NOT_A_TERMINAL, action: 'TCOON' }),
);

works('tcsendbreak', 'sends nothing through a pseudo-terminal', async () => {
  const { box, shown } = await withTerminal();
  expect((await box.tcsendbreak({ fd: 'slave' })).ret).toBe(0);
  expect((await box.tcsendbreak({ fd: 'slave', durationMs: 150 })).ret).toBe(0);
  await box.write({ fd: 'slave', data: 'x' });
  expect(await shown(1)).toBe('x');
});

fails('tcsendbreak', 'ENOTTY', 'for what is not a terminal', async () =>
  (await sandbox()).tcsendbreak(NOT_A_TERMINAL),
);

works('ioctl', 'counts bytes and sets flags on a pipe', async () => {
  const box = await sandbox();
  await box.pipe();
  await box.write({ fd: 4, data: 'abc' });
  const request = (name, args) => box.ioctl({ fd: 3, request: name, ...args });
  const flags = async (cmd) => (await box.fcntl({ fd: 3, cmd })).flags;

  expect(await request('FIONREAD')).toMatchObject({
    value: 3,
    trace: 'ioctl(3, FIONREAD, [3]) = 0',
  });
  expect((await request('TIOCINQ')).value).toBe(3);
  await request('FIONBIO', { enabled: true });
  await request('FIOASYNC', { enabled: true });
  await request('FIOCLEX');
  expect(await flags('F_GETFL')).toEqual(['O_RDONLY', 'O_NONBLOCK', 'O_ASYNC']);
  expect(await flags('F_GETFD')).toEqual(['O_CLOEXEC']);
  await request('FIONBIO', { enabled: false });
  await request('FIONCLEX');
  expect([await flags('F_GETFL'), await flags('F_GETFD')]).toEqual([['O_RDONLY', 'O_ASYNC'], []]);
  await expect(request('FIONBIO')).rejects.toThrow('FIONBIO takes enabled');
});

test("ioctl sets and gets a pseudo-terminal's size, lock, exclusive use and packet mode", async () => {
  const { box, shown } = await withTerminal();
  const master = (request, args) => box.ioctl({ fd: 'master', request, ...args }, WHY);
  const slave = (request, args) => box.ioctl({ fd: 'slave', request, ...args });
  const path = `/dev/pts/${(await master('TIOCGPTN')).value}`;

  await master('TIOCSWINSZ', { windowSize: { rows: 24, columns: 80 } });
  expect(await slave('TIOCGWINSZ')).toMatchObject({
    windowSize: { rows: 24, columns: 80 },
    trace: 'ioctl(4, TIOCGWINSZ, {ws_row=24, ws_col=80, ws_xpixel=0, ws_ypixel=0}) = 0',
  });
  expect((await slave('TIOCGETD')).value).toBe(0);

  await slave('TIOCEXCL');
  expect((await slave('TIOCGEXCL')).enabled).toBe(true);
  expect((await box.open({ path }, WHY)).explanation).toContain('has had TIOCEXCL');
  await slave('TIOCNXCL');
  expect((await box.open({ path })).errno).toBeNull();

  await master('TIOCPKT', { enabled: true });
  expect((await master('TIOCGPKT')).enabled).toBe(true);
  await box.write({ fd: 'slave', data: 'x' });
  expect(await shown(2)).toBe('\0x');

  await master('TIOCSPTLCK', { enabled: true });
  expect((await master('TIOCGPTLCK')).enabled).toBe(true);
  expect((await master('TIOCGPTPEER', { flags: ['O_RDWR'] })).explanation).toContain(
    'still locked',
  );
});

fails('ioctl', 'ENOTTY', 'for the window size of what is not a terminal', async () => {
  const result = await (await sandbox()).ioctl({ ...NOT_A_TERMINAL, request: 'TIOCGWINSZ' }, WHY);
  expect(result).toMatchObject({
    windowSize: null,
    explanation: expect.stringContaining('not a terminal'),
  });
  return result;
});

test('a master whose slave is closed reads EIO', async () => {
  const { box } = await withTerminal();
  await box.close({ fd: 'slave' });
  expect(await box.read({ fd: 'master', count: 1 }, WHY)).toMatchObject({
    errno: 'EIO',
    explanation: expect.stringContaining('whose slave nobody has open'),
  });
});
