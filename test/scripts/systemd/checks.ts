import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quote } from '../../../libs/runtimes/src/shell.js';
import { runCli, serverEnvironment, startServer } from '../../support/server.js';
import { atTheEnd, eventually } from '../shell.js';
import { type Answer, type Ask, KEY, proveServer, serverIn } from './api.js';
import type { Account, Guest } from './guest.js';
import {
  besideAnother,
  HOG,
  proveGrading,
  proveLimits,
  runLine,
  type RunResult,
} from './limits.js';

export interface Check {
  readonly name: string;
  readonly check: (guest: Guest) => Promise<void>;
}

/** Debian's gcc, with what Ubuntu 24.04 turns on by default. */
const UBUNTU_CC =
  'gcc -D_FORTIFY_SOURCE=3 -fstack-protector-strong -fstack-clash-protection -fcf-protection -Wformat -Wformat-security';
const IN_CLONE = `cd /srv/callbox; export CC='${UBUNTU_CC}'`;

const ACCOUNTS: readonly Account[] = ['user', 'ranged', 'root'];

const RUN_HOG = runLine('--memory 32M', HOG);

function assertKilled(output: string): void {
  assert.equal((JSON.parse(output) as RunResult).verdict, 'MEMORY_LIMIT');
}

function assertNothingLeft({ shell }: Guest): Promise<void> {
  const look = 'find /sys/fs/cgroup -name "callbox-*" -o -name callbox.server';
  return eventually(async () => assert.equal(await shell('root', look), ''));
}

/** Every other check uses what this one builds. */
export const npmStart: Check = {
  name: `"npm start" as a user, with Ubuntu's compiler defaults, gives the README's first result`,
  async check(guest) {
    const pid = await guest.shell(
      'user',
      `${IN_CLONE}
      CALLBOX_API_KEY=${KEY} npm start </dev/null >~/start.log 2>&1 &
      until grep -q 'listening on' ~/start.log; do kill -0 $! || { cat ~/start.log; exit 1; }; sleep 2; done
      echo $!`,
    );
    const ask = await serverIn(guest, 4000);
    const [, query = '', result = ''] =
      /```graphql\n(.*?)```\s*```json\n(.*?)```/s.exec(readFileSync('README.md', 'utf8')) ?? [];
    assert.deepEqual(await ask(query), JSON.parse(result));
    await proveServer(ask);

    await guest.shell('user', `kill ${pid}`);
    await assertNothingLeft(guest);
  },
};

export const npmTest: Check = {
  name: '"npm test" passes as that user',
  async check({ shell }) {
    const test = `${IN_CLONE}; npm test -- --testTimeout 1200000 >~/test.log 2>&1`;
    console.log(
      await shell('user', `(${test}) || { cat ~/test.log; exit 1; }; tail -30 ~/test.log`),
    );
  },
};

async function proveUnits({ shell }: Guest): Promise<void> {
  const script = quote(besideAnother(RUN_HOG));
  for (const [account, options] of [
    ['root', ''],
    ['user', '--user'],
    ['user', '--user --property=Delegate=yes'],
  ] as const) {
    // systemd expands a dollar sign, unless it is doubled.
    const line = `systemd-run ${options} --quiet --pipe --wait sh -ec ${script.replaceAll('$', '$$$$')}`;
    assertKilled(await shell(account, line));
  }
}

async function proveUnitFile(guest: Guest): Promise<void> {
  const { shell } = guest;
  await shell(
    'root',
    `mkdir -p /etc/callbox; echo CALLBOX_API_KEY=${KEY} >/etc/callbox/environment
    cp /srv/callbox/deploy/callbox.service /etc/systemd/system
    systemctl start callbox`,
  );
  const ask = await serverIn(guest, 4000);
  await proveServer(ask);

  const folders = 'ls -d /sys/fs/cgroup/system.slice/callbox.service/callbox-*';
  const first = await shell('root', folders);
  await shell('root', `kill -KILL ${/callbox-(\d+)-/.exec(first)?.[1]}`);
  await eventually(() => proveServer(ask));
  assert.match(await shell('root', folders), /^\S+$/);
  assert.notEqual(await shell('root', folders), first);

  const stop = 'systemctl stop callbox; systemctl show callbox --property=Result,NRestarts --value';
  assert.deepEqual((await shell('root', stop)).split('\n').sort(), ['0', 'success']);
}

async function proveMeasuring({ shell }: Guest): Promise<void> {
  // The unit's own limit is there in case the sandbox's does not hold.
  const unit = `systemd-run --quiet --pipe --wait --uid=callbox --property=MemoryMax=1G \
    --setenv=CALLBOX_DATA_DIR=/tmp/no-session`;
  assertKilled(await shell('root', `${unit} sh -c ${quote(RUN_HOG)}`));

  const serve = `${unit} --setenv=CALLBOX_HOST=0.0.0.0 callbox serve 2>&1 || true`;
  assert.match(await shell('root', serve), /beyond loopback.*CALLBOX_ALLOW_UNENFORCED=\w*,?cpu/s);
}

/**
 * Ubuntu's switch is not in Debian's kernel. In its place a profile allows all but user namespaces,
 * and lets a program that has a profile of its own change to it, as one that is unconfined does.
 */
async function proveAppArmor({ shell }: Guest): Promise<void> {
  const profile = `abi <abi/4.0>, profile restricted flags=(attach_disconnected) {
    capability, network, unix, signal, ptrace, dbus, mqueue, /{,**} rwlkm, /** pix, }`;
  await shell('root', `echo ${quote(profile)} | apparmor_parser -r`);
  const restricted = (line: string): Promise<string> =>
    shell('user', `aa-exec -p restricted -- sh -c ${quote(line)}`);

  const commands = [];
  for (const line of ['callbox serve', 'callbox doctor']) {
    const output = await restricted(`${line} 2>&1 || true`);
    assert.match(output, /AppArmor restricts user namespaces/);
    commands.push(/^ *(printf .*apparmor_parser -r)$/m.exec(output)?.[1] ?? 'false');
  }
  assert.equal(commands[0], commands[1]);

  await shell('user', commands[0] ?? '');
  assertKilled(await restricted(RUN_HOG));
  assert.match(await restricted('unshare --user true 2>&1 || true'), /Permission denied/);
}

async function proveReservedHost({ folder, port, shell }: Guest): Promise<void> {
  const [config, dataDir] = [join(folder, 'hosts.yaml'), join(folder, 'data')];
  const guestHost = {
    name: 'guest',
    ssh: `ranged@127.0.0.1:${port}`,
    sshKey: join(folder, 'key'),
    sshKnownHosts: join(folder, 'known_hosts'),
    tenants: ['strangers'],
  };
  writeFileSync(config, JSON.stringify({ hosts: [{ name: 'here' }, guestHost] }));
  mkdirSync(dataDir);
  const env = serverEnvironment(dataDir, {});
  const key = (await runCli(['keys', 'create', 'strangers'], { env })).stdout.trim();
  const server = await startServer({ CALLBOX_CONFIG: config, CALLBOX_DATA_DIR: dataDir });
  atTheEnd(() => server.stop());

  const askWith =
    (bearer: string): Ask =>
    async (query) => {
      const headers = { authorization: `Bearer ${bearer}`, 'content-type': 'application/json' };
      const body = JSON.stringify({ query });
      return (await (await fetch(server.url, { method: 'POST', headers, body })).json()) as Answer;
    };
  const [stranger, administrator] = [askWith(key), askWith(server.key)];
  assert.equal(await eventually(() => proveServer(stranger)), 'guest');
  assert.equal(await proveServer(administrator), 'here');

  await shell('root', 'usermod --expiredate 1 ranged; loginctl terminate-user ranged');
  await eventually(async () => {
    const { data, errors } = await stranger('mutation { createSandbox { host } }');
    assert.notEqual(data?.createSandbox?.host, 'here');
    assert.equal(errors?.[0]?.extensions.code, 'UNAVAILABLE');
  });
  assert.equal(await proveServer(administrator), 'here');
  await server.stop();
}

async function proveYama({ shell }: Guest): Promise<void> {
  await shell('root', 'sysctl kernel.yama.ptrace_scope=2');
  assert.match(
    await shell('user', 'callbox run --trace echo hi 2>&1'),
    /write\(1, "hi\\n", 3\) = 3/,
  );
  await shell('root', 'sysctl kernel.yama.ptrace_scope=3');
  assert.match(await shell('user', 'callbox run true 2>&1 || true'), /ptrace_scope=3.*reboot/);
}

export const CHECKS: readonly Check[] = [
  ...ACCOUNTS.flatMap((account): Check[] => [
    {
      name: `as ${account}, limits hold a hog, a busy loop and forks, and the session lives`,
      check: (guest) => proveLimits(guest, account),
    },
    {
      name: `as ${account}, a class with a leak and a fork bomb is graded`,
      check: (guest) => proveGrading(guest, account),
    },
  ]),
  { name: 'a hog ends no unit, and no other process of a unit is moved', check: proveUnits },
  { name: 'the unit file serves, outlives its launcher and stops', check: proveUnitFile },
  {
    name: 'with no cgroup, memory is measured and a server stays on loopback',
    check: proveMeasuring,
  },
  { name: 'under AppArmor, the printed command lets in the launcher alone', check: proveAppArmor },
  {
    name: 'as a reserved host over SSH, it takes its tenant, who goes nowhere else',
    check: proveReservedHost,
  },
  { name: 'no scope or cgroup is left', check: assertNothingLeft },
  // Last, since only a reboot undoes it.
  { name: "Yama's ptrace_scope 2 works, and 3 is named", check: proveYama },
];
