// A virtual machine under QEMU's software emulation, with cgroup v2, AppArmor and Yama. Its only way
// in is SSH from this machine's loopback, and it has no way out. What it writes is thrown away.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { quote } from '../../../libs/runtimes/src/shell.js';
import { findFreePort } from '../../support/sshd.js';
import { atTheEnd, eventually, run } from '../shell.js';
import { makeCloneDisk, makeSystemDisk } from './disks.js';

export type Account = 'root' | 'user' | 'ranged';

export interface Guest {
  /** On this machine, for the run's own files. It has `key` and `known_hosts`. */
  readonly folder: string;
  readonly port: number;
  /** The words of an `ssh` that logs in. */
  login(account: Account): string[];
  /** Runs a script with `sh -e`, in the account's session, and gives its output. Rejects unless it succeeds. */
  readonly shell: (account: Account, script: string, input?: string) => Promise<string>;
}

export async function bootGuest(): Promise<Guest> {
  const system = await makeSystemDisk();
  const folder = resolve(mkdtempSync('.cache/systemd/run-'));
  atTheEnd(() => rmSync(folder, { recursive: true }));

  const [key, knownHosts] = [join(folder, 'key'), join(folder, 'known_hosts')];
  await run(['ssh-keygen', '-q', '-t', 'ed25519', '-N', '', '-f', key]);
  const clone = await makeCloneDisk(folder, `${key}.pub`);
  const port = await findFreePort();
  const hostKey = readFileSync(join(system, 'host-key.pub'), 'utf8');
  writeFileSync(knownHosts, `[127.0.0.1]:${port} ${hostKey}`);

  const qemu = spawn(
    'qemu-system-x86_64',
    [
      ...'-accel tcg -smp 2 -m 6G -nodefaults -display none -no-reboot -snapshot'.split(' '),
      // SQLite's library has instructions that QEMU's default processor lacks.
      ...['-cpu', 'Westmere'],
      ...['-serial', `file:${join(folder, 'console')}`],
      ...['-nic', `user,model=virtio,restrict=on,hostfwd=tcp:127.0.0.1:${port}-:22`],
      ...[join(system, 'root.img'), clone].flatMap((disk) => [
        '-drive',
        `file=${disk},format=raw,if=virtio`,
      ]),
      ...['-kernel', join(system, 'vmlinuz'), '-initrd', join(system, 'initrd.img')],
      ...['-append', 'root=/dev/vda console=ttyS0 quiet panic=-1 no_timer_check mitigations=off'],
    ],
    { stdio: ['ignore', 'inherit', 'inherit'], env: { ...process.env, TMPDIR: folder } },
  );
  const ended = once(qemu, 'close');
  atTheEnd(() => qemu.kill() && ended);

  // A login takes seconds there. The path is relative, as a socket's must be short.
  const oneSession = [
    'ControlMaster=auto',
    'ControlPersist=yes',
    `ControlPath=${relative('.', folder)}/%r`,
  ];
  const login = (account: Account): string[] => [
    ...['ssh', '-F', 'none', '-i', key, '-p', String(port)],
    ...[
      'BatchMode=yes',
      'ConnectTimeout=60',
      `UserKnownHostsFile=${knownHosts}`,
      ...oneSession,
    ].map((option) => `-o${option}`),
    `${account}@127.0.0.1`,
  ];
  const shell: Guest['shell'] = (account, script, input) =>
    run([...login(account), `exec sh -ec ${quote(script)}`], { input });

  await eventually(() => shell('root', 'systemctl is-active multi-user.target'));
  await shell(
    'root',
    'chown -R user: /srv/callbox; ln -s /srv/callbox/dist/apps/cli/src/main.js /usr/local/bin/callbox',
  );
  // As on Ubuntu.
  await shell('root', 'sysctl kernel.yama.ptrace_scope=1');
  return { folder, port, login, shell };
}
