// Hosts that are named in ssh's config file. Three real sshds: two to jump through, and the target.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from '@jest/globals';
import { SshConnection } from '../../libs/runtimes/src/ssh/connection.js';
import { runScript } from '../../libs/runtimes/src/ssh/remote-script.js';
import { runCli, serverEnvironment } from '../support/server.js';
import { findFreePort, makeKey, startSshd } from '../support/sshd.js';

const [gate, inner, lab] = await Promise.all([startSshd(), startSshd(), startSshd()]);
const SSHDS = { gate, inner, lab };
afterAll(() => Promise.all([gate, inner, lab].map((sshd) => sshd.stop())));

const HOME = lab.path('my home');
const CONFIG = `${HOME}/.ssh/config`;
mkdirSync(`${HOME}/.ssh/conf.d`, { recursive: true });

const read = (path) => readFileSync(path, 'utf8');
const hostKeyOf = (sshd) => read(sshd.path('host_ed25519.pub')).trim();
const loginsTo = (sshd) => read(sshd.path('log')).split('Accepted').length;

const BLOCKS = Object.entries(SSHDS).map(
  ([name, sshd]) => `
Host ${name}
  HostName 127.0.0.1
  Port ${sshd.port}
  User root
  IdentityFile ${sshd.path('key')}
  UserKnownHostsFile ${sshd.path('known_hosts')}`,
);

/** In ssh's files the first value stands, so `first` overrides what the three hosts have. */
function configure(first) {
  writeFileSync(CONFIG, `${first}\n${BLOCKS.join('')}\n`, { mode: 0o600 });
}

function open(first, changes = {}) {
  configure(first);
  const target = { host: 'lab', configPath: CONFIG, timeoutSeconds: 60, ...changes };
  return SshConnection.open(target, new AbortController().signal);
}

/** Gives the login, and the sshds that were logged in to. */
async function visit(first, changes) {
  const before = Object.values(SSHDS).map(loginsTo);
  const connection = await open(first, changes);
  const user = await runScript(connection, 'ask', 'id -un').finally(() => connection.close());
  const route = Object.keys(SSHDS).filter((name, index) => loginsTo(SSHDS[name]) > before[index]);
  return `${user.trim()} through ${route.join(' ')}`;
}

describe('a host is reached', () => {
  test.each([
    ['by its alias', '', 'root through lab'],
    ['as the user of a pattern', 'Host l?b !other\n User homeless', 'homeless through lab'],
    [
      'as the user of a Match',
      'Match originalhost lab exec true\n User homeless',
      'homeless through lab',
    ],
    ['through a jump host', 'Host lab\n ProxyJump gate', 'root through gate lab'],
    [
      'through a list of them',
      'Host lab\n ProxyJump gate,homeless@inner',
      'root through gate inner lab',
    ],
    [
      'through one that has its own',
      'Host lab\n ProxyJump inner\nHost inner\n ProxyJump gate',
      'root through gate inner lab',
    ],
    [
      'with no jump host, where that is excepted',
      'Host lab\n ProxyJump none\nHost *\n ProxyJump gate',
      'root through lab',
    ],
    [
      'through a ProxyCommand',
      `Host lab\n ProxyCommand ssh -F "${CONFIG}" -W %h:%p gate`,
      'root through gate lab',
    ],
  ])('%s', async (_how, config, outcome) => {
    expect(await visit(config)).toBe(outcome);
  });

  test('through a jump host that is given as an address', async () => {
    const config = `Host lab\n ProxyJump root@127.0.0.1:${gate.port}\nHost 127.0.0.1\n UserKnownHostsFile ${gate.path('known_hosts')}`;
    expect(await visit(config, { keyPath: gate.path('key') })).toBe('root through gate lab');
  });

  test('with the user and port of its address, before those of the file', async () => {
    const address = { user: 'homeless', port: lab.port };
    expect(await visit('Host lab\n Port 1', address)).toBe('homeless through lab');
  });

  test('from its BindAddress', async () => {
    await visit('Host lab\n BindAddress 127.0.0.9');
    expect(read(lab.path('log'))).toContain('for root from 127.0.0.9');
  });

  test('with tokens and spaces in its paths, and its key under a HostKeyAlias', async () => {
    copyFileSync(lab.path('key'), `${HOME}/root@other-${lab.port}%`);
    writeFileSync(`${HOME}/known other`, `nickname ${hostKeyOf(lab)}`);
    const config = `Host other
      HostName 127.0.0.1
      Port ${lab.port}
      HostKeyAlias nickname
      IdentityFile "${HOME}/%r@%n-%p%%"
      UserKnownHostsFile /nonexistent "${HOME}/known %n"`;
    expect(await visit(config, { host: 'other' })).toBe('root through lab');
  });
});

test("IdentitiesOnly offers only the agent's key that is named, whose file may be the public one", async () => {
  const agent = spawn('ssh-agent', ['-D', '-a', lab.path('agent')]);
  try {
    await once(agent.stdout, 'data');
    const others = [1, 2, 3, 4, 5, 6, 7].map((number) => lab.path(`other${number}`));
    others.forEach((path) => makeKey(path, 'ed25519'));
    const env = { ...process.env, SSH_AUTH_SOCK: lab.path('agent') };
    execFileSync('ssh-add', [others[0], lab.path('key'), ...others], { env, stdio: 'ignore' });

    const naming = (key, only) => `Host held
      HostName 127.0.0.1
      Port ${lab.port}
      UserKnownHostsFile ${lab.path('known_hosts')}
      IdentityAgent ${lab.path('agent')}
      IdentitiesOnly ${only}
      IdentityFile ${key}`;
    const host = { host: 'held' };
    expect(await visit(naming(lab.path('key.pub'), 'yes'), host)).toBe('root through lab');
    expect(await visit(naming(others[0], 'no'), host)).toBe('root through lab');
    await expect(visit(naming(others[0], 'yes'), host)).rejects.toThrow('IdentitiesOnly allows');
  } finally {
    agent.kill();
  }
});

test.each(['gate', 'inner', 'lab'])(
  'a wrong key of %s stops the chain before any login there, whatever the file says',
  async (name) => {
    const sshd = SSHDS[name];
    writeFileSync(lab.path('wrong'), `[127.0.0.1]:${sshd.port} ${read(lab.path('key.pub'))}`);
    const before = loginsTo(sshd);
    const config = `StrictHostKeyChecking no\nHost lab\n ProxyJump gate,inner\nHost ${name}\n UserKnownHostsFile ${lab.path('wrong')}`;

    await expect(visit(config)).rejects.toMatchObject({
      stage: name === 'lab' ? 'host key' : 'jump host',
      message: expect.stringMatching(`host key of .127.0.0.1.:${sshd.port}, .* has changed`),
    });
    expect(loginsTo(sshd)).toBe(before);
  },
);

test("a pinned fingerprint is the target's, and not its jump host's", async () => {
  const words = ['-lf', lab.path('host_rsa.pub')];
  const fingerprint = execFileSync('ssh-keygen', words, { encoding: 'utf8' }).split(' ')[1];
  expect(await visit('Host lab\n ProxyJump gate', { fingerprint })).toBe('root through gate lab');
});

test.each([
  ['Host lab\n Prot 22', /cannot be read: .*line 2: Bad configuration option: prot/],
  ['Host lab\n ProxyJump gate\nHost gate\n ProxyJump lab', /more than 8 jump hosts/],
  [
    'Host lab\n ProxyCommand sh -c "echo no token >&2; exit 3"',
    /ProxyCommand ended with status 3: no token/,
  ],
  ['Host lab\n ProxyCommand true\n ProxyUseFdpass yes', /ProxyUseFdpass, which is not supported/],
  ['Host lab\n BindInterface lo', /BindInterface, which is not supported/],
  ['Host lab\n IdentityFile ${NOT_SET}/key', /has \$\{NOT_SET\}, which has no value/],
  ['Host lab\n UserKnownHostsFile /dev/null', /is unknown.* name that in sshKnownHosts/],
  [`Host lab\n RevokedHostKeys ${lab.path('host_ed25519.pub')}`, /is revoked in \S+, line 1/],
  [
    `Host lab\n ProxyJump gate\n Port ${await findFreePort()}`,
    /jump host root@\S+ did not forward to it .*refused/,
  ],
])('the file %j is refused with its cause', async (config, reason) => {
  await expect(visit(config)).rejects.toThrow(reason);
});

test('a connection ends with that to its jump host, and names no address', async () => {
  const connection = await open('Host lab\n ProxyJump gate');
  connection.jumpHost.close();
  expect(await connection.ended).toBe(
    'The connection to the host was lost: that to its jump host ended.',
  );
});

describe('with nothing but an alias and ~/.ssh', () => {
  const env = serverEnvironment(lab.path('data'), {
    HOME,
    CALLBOX_SSH: 'lab',
    CALLBOX_SSH_TIMEOUT_SECONDS: '60',
  });

  test('a command runs behind two jump hosts, and a large output comes back whole', async () => {
    writeFileSync(
      `${HOME}/.ssh/conf.d/lab`,
      'Host lab\n ProxyJump gate,inner\n UserKnownHostsFile ~/.ssh/known_hosts',
      { mode: 0o600 },
    );
    copyFileSync(lab.path('known_hosts'), `${HOME}/.ssh/known_hosts`);
    configure('Include conf.d/*');
    const before = loginsTo(inner);

    const { stdout } = await runCli(['run', 'seq', '100000'], { env });
    expect(stdout).toBe(execFileSync('seq', ['100000'], { encoding: 'utf8' }));
    expect(loginsTo(inner)).toBe(before + 1);
  });

  test('doctor names the hop that failed', async () => {
    configure('Host lab\n ProxyJump gate,inner\nHost inner\n User stranger');
    const { stdout } = await runCli(['doctor', '--json'], { env });

    expect(JSON.parse(stdout).hosts[0].findings).toMatchObject([
      {
        check: 'jump host',
        status: 'ok',
        detail: expect.stringContaining(`:${gate.port} let us in`),
      },
      {
        check: 'jump host',
        status: 'problem',
        detail: expect.stringMatching(
          `^At the jump host stranger@127.0.0.1:${inner.port}: .*refused the login`,
        ),
      },
    ]);
  });
});
