// One host over SSH, with the probe in place of the helper.
import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { expect, test } from '@jest/globals';
import { Fixture, RUNTIMES, specFor, startProbe } from '../runtimes/fixture.js';
import { eventually } from '../runtimes/host.js';

const fixture = new Fixture();

async function uploadsOf(home, pattern) {
  const folder = (await fixture.sshd()).path(home, '.local/share/callbox/uploads');
  return readdirSync(folder)
    .filter((name) => pattern.test(name))
    .map((name) => `${folder}/${name}`);
}

/** Replaces the whole folder, as a careful operator would. */
function makeImage(name, note) {
  const draft = fixture.path('draft');
  mkdirSync(`${draft}/closed`, { recursive: true });
  writeFileSync(`${draft}/closed/naïve name`, note);
  symlinkSync('closed/naïve name', `${draft}/note`);
  chmodSync(`${draft}/closed`, 0o555);

  mkdirSync(fixture.path('images'), { recursive: true });
  rmSync(fixture.path('images', name), { recursive: true, force: true });
  renameSync(draft, fixture.path('images', name));
}

test('the programs are uploaded once, under their hash, and again if they are damaged', async () => {
  await Promise.all([fixture.openOverSsh('native'), fixture.openOverSsh('native')]);
  const [helper, launcher, ...others] = await uploadsOf('root', /./);
  expect([helper, launcher, others]).toEqual([
    expect.stringMatching(/\/helper-[0-9a-f]{32}$/),
    expect.stringMatching(/\/launcher-[0-9a-f]{32}$/),
    [],
  ]);

  const { ino } = statSync(launcher);
  writeFileSync(helper, Buffer.alloc(statSync(helper).size));
  const probe = await startProbe(await fixture.openOverSsh('native'));
  expect(await probe.ask('say mended')).toBe('mended');
  expect(statSync(launcher).ino).toBe(ino);
});

test('a login that is not root works, with a chatty C shell and a quote in its home', async () => {
  const probe = await startProbe(await fixture.openOverSsh('native', 'guest'));

  expect(await probe.ask('setid /work/program')).toBe('ok 1000 65535');
  expect(probe.container.unenforced).toContainEqual(expect.stringMatching(/^Memory is held/));
});

test('a login with no home works, and one with no shell or folder is told so', async () => {
  const probe = await startProbe(await fixture.openOverSsh('native', 'homeless'));
  expect(await probe.status()).toMatchObject({ Uid: '1000 1000 1000 1000' });

  await expect(fixture.openOverSsh('native', 'locked')).rejects.toThrow(
    /cannot run \/bin\/sh: it said .*account is currently not available/,
  );
  const ssh = { ...(await fixture.sshd()).target('homeless'), dataDir: fixture.path('not-its') };
  await expect(fixture.openHosts({ ssh })).rejects.toThrow(/not-its\. Set sshDataDir/);
});

test.each([
  ['root', 'root'],
  ['guest', "guest's home"],
])(
  "the server's image reaches %s when used, and again when replaced or lost",
  async (user, home) => {
    const hosts = await fixture.openOverSsh('native', user);
    const read = async () => (await startProbe(hosts, user)).ask('cat /note');
    await expect(read()).rejects.toMatchObject({ code: 'NOT_FOUND' });

    makeImage(user, 'first');
    const early = await startProbe(hosts, user);
    expect(await Promise.all([read(), read()])).toEqual(['first', 'first']);

    makeImage(user, 'the second');
    expect([await read(), await early.ask('cat /note')]).toEqual(['the second', 'first']);

    const copies = await uploadsOf(home, /^image/);
    expect(copies).toHaveLength(2);
    copies.forEach((copy) => rmSync(copy, { recursive: true }));
    expect(await read()).toBe('the second');
  },
);

test.each(RUNTIMES)('a %s helper has a socket to sshd, whose file is removed', async (name) => {
  const folder = fixture.path(`links-${name}`);
  const ssh = { ...(await fixture.sshd()).target(), dataDir: folder };
  const hosts = await fixture.openHosts({ ssh, runtime: name });
  const sockets = (state) =>
    readFileSync('/proc/net/unix', 'utf8')
      .split('\n')
      .filter((line) => line.includes(`${folder}/links/`) && line.split(' ')[3] === state);
  const LISTENING = '00010000';

  const probe = await startProbe(hosts);
  expect(await probe.ask('say here')).toBe('here');
  expect(readdirSync(`${folder}/links`)).not.toEqual([]);
  await eventually(() => sockets(LISTENING).length === 0);

  await hosts.close();
  expect(readdirSync(`${folder}/links`)).toEqual([]);
});

test.each(RUNTIMES)('where sshd can make no socket, a %s helper is relayed', async (name) => {
  const dataDir = fixture.path(`too-long-for-a-socket-${'x'.repeat(100)}`);
  const ssh = { ...(await fixture.sshd()).target(), dataDir };
  const probe = await startProbe(await fixture.openHosts({ ssh, runtime: name }));

  expect(await probe.ask('say relayed')).toBe('relayed');
  expect(readdirSync(`${dataDir}/links`)).toEqual([]);
});

// sshd allows ten sessions. Docker takes a minute or two over 200, so only the full matrix waits.
const CROWDS = { native: 200, docker: process.env.CALLBOX_TEST_MATRIX === 'full' ? 200 : 12 };

test.each(RUNTIMES.map((name) => [CROWDS[name], name]))(
  'one connection carries %i %s containers',
  async (count, name) => {
    const log = (await fixture.sshd()).path('log');
    const logins = () => readFileSync(log, 'utf8').split('Accepted publickey').length;
    const before = logins();
    const hosts = await fixture.openOverSsh(name);

    const probes = [];
    while (probes.length < count) {
      probes.push(...(await Promise.all([1, 2, 3, 4].map(() => startProbe(hosts)))));
    }
    const answers = await Promise.all(probes.map((probe, index) => probe.ask(`say ${index}`)));

    expect(answers).toEqual(Array.from({ length: count }, (_, index) => `${index}`));
    expect(logins()).toBe(before + 1);
    await hosts.close();
  },
  600_000,
);

test.each(RUNTIMES)('a %s container answers in the midst of large transfers', async (name) => {
  const hosts = await fixture.openOverSsh(name);
  const [bulk, neighbour] = await Promise.all([startProbe(hosts), startProbe(hosts)]);
  const { stream } = bulk.container;
  const total = 256 * 1024 * 1024;
  let returned = 0;
  await bulk.ask('mirror');

  stream.on('data', (chunk) => (returned += chunk.length)).resume();
  stream.write(Buffer.alloc(total));
  await eventually(() => returned > 0);
  for (let count = 0; count < 3; count++) {
    expect(await neighbour.ask('say here')).toBe('here');
  }

  expect(returned).toBeLessThan(total / 2);
  await hosts.close();
});

test('a host whose programs were removed under it gets them again', async () => {
  const hosts = await fixture.openOverSsh('native', 'guest');
  const probe = await startProbe(hosts);
  const [launcher] = await uploadsOf("guest's home", /^launcher/);
  const isItsProcess = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'utf8').startsWith(launcher);
    } catch {
      return false;
    }
  };

  rmSync(launcher);
  for (const pid of readdirSync('/proc').filter(isItsProcess)) {
    process.kill(Number(pid), 'SIGKILL');
  }
  expect(await probe.closed).toMatchObject({ code: 'SANDBOX_LOST' });
  await eventually(() => hosts.start(specFor('host')).then(Boolean, () => false));
});
