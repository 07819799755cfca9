/**
 * An sshd of the tests' own, with stock limits. It sees its own accounts, homes, /etc/ssh and
 * /var/tmp, so nothing of the machine's is read or changed.
 */
import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import {
  chmodSync,
  chownSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { HostOptions } from '#runtimes';
import { SEARCH_PATH, startDaemon } from './daemon.js';

/** Link-local, so that no packet for it can take any other route, whatever the link's state. */
const FAR_ADDRESS = 'fe80::2';
const NEAR_ADDRESS = 'fe80::1';

/** Long, so that a busy test machine is not mistaken for a dead host. */
const TIMEOUT_SECONDS = 60;

const KEY_TYPES = ['ed25519', 'ecdsa', 'rsa'] as const;

/** `guest` has a chatty C shell, an awkward home and subordinate ids. `homeless` has none of them. */
const ACCOUNTS = {
  root: { uid: 0, home: 'root', shell: '/bin/sh' },
  guest: { uid: 61_001, home: "guest's home", shell: '/bin/tcsh' },
  homeless: { uid: 61_002, home: undefined, shell: '/bin/sh' },
  locked: { uid: 61_003, home: undefined, shell: '/usr/sbin/nologin' },
  sshd: { uid: 61_004, home: undefined, shell: '/usr/sbin/nologin' },
};

export type Account = keyof typeof ACCOUNTS;

export interface Sshd {
  readonly host: string;
  readonly port: number;
  readonly pid: number;
  /** In its folder are `key`, `known_hosts`, `authorized_keys`, `host_TYPE.pub`, `log` and homes. */
  path(...parts: string[]): string;
  /** The variables that make a server use it. */
  settings(account?: Account): Record<string, string>;
  /** The same, for the library. */
  target(account?: Account): NonNullable<HostOptions['ssh']>;
  /** With a network of its own: silently drops every packet, or carries them again. */
  setLink(state: 'up' | 'down'): void;
  stop(): Promise<void>;
}

function run(program: string, ...args: string[]): string {
  return execFileSync(program, args, { env: { PATH: SEARCH_PATH }, encoding: 'utf8' });
}

/** Returns the public key's type and base64. */
export function makeKey(path: string, type: string, ...more: string[]): string {
  const size = type === 'rsa' ? ['-b', '2048'] : [];
  run('ssh-keygen', '-q', '-t', type, ...size, '-C', '', '-N', '', ...more, '-f', path);
  return readFileSync(`${path}.pub`, 'utf8').trim();
}

export async function findFreePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function writeAccounts(folder: string): void {
  const lines = Object.entries(ACCOUNTS).map(([name, { uid, home, shell }]) => {
    const path = home === undefined ? '/nonexistent' : join(folder, home);
    if (home !== undefined) {
      mkdirSync(path, { mode: 0o700 });
      chownSync(path, uid, uid);
    }
    return `${name}:*:${uid}:${uid}::${path}:${shell}\n`;
  });

  writeFileSync(join(folder, 'passwd'), lines.join(''));
  writeFileSync(join(folder, 'subids'), `guest:1400000000:${16 * 65_536}\n`);
  writeFileSync(
    join(folder, ACCOUNTS.guest.home, '.cshrc'),
    'printf "Welcome, \\377 and no newline"\nsh -c "echo You have mail. >&2"\n',
  );
}

/** Returns the host's public keys. */
function writeConfig(folder: string, listenAddress: string): string[] {
  const path = (name: string): string => join(folder, name);
  writeFileSync(path('authorized_keys'), `${makeKey(path('key'), 'ed25519')}\n`);
  const lines = [
    `ListenAddress ${listenAddress}`,
    ...KEY_TYPES.map((type) => `HostKey ${path(`host_${type}`)}`),
    `AuthorizedKeysFile ${path('authorized_keys')}`,
    'PasswordAuthentication no',
    'PidFile none',
    // The folder is beneath one that anybody may write.
    'StrictModes no',
  ];
  writeFileSync(path('config'), `${lines.join('\n')}\n`);
  return KEY_TYPES.map((type) => makeKey(path(`host_${type}`), type));
}

/** Makes a pair of interfaces. Returns the switch of the far one. */
function plugIn(pid: number, near: string): Sshd['setLink'] {
  const farIp = (...args: string[]): string => run('nsenter', '-n', '-t', `${pid}`, 'ip', ...args);
  run('ip', 'link', 'add', near, 'type', 'veth', 'peer', 'name', 'far', 'netns', `${pid}`);
  run('ip', 'link', 'set', near, 'addrgenmode', 'none', 'up');
  run('ip', 'address', 'add', `${NEAR_ADDRESS}/64`, 'dev', near, 'nodad');

  return (state) => {
    farIp('link', 'set', 'far', state);
    if (state === 'up') {
      farIp('address', 'replace', `${FAR_ADDRESS}/64`, 'dev', 'far', 'nodad');
    }
  };
}

export async function startSshd({ hasOwnNetwork = false } = {}): Promise<Sshd> {
  const folder = mkdtempSync(join(tmpdir(), 'sshd-'));
  const path = (...parts: string[]): string => join(folder, ...parts);
  const near = `cbx${randomBytes(4).toString('hex')}`;
  const host = hasOwnNetwork ? `${FAR_ADDRESS}%${near}` : '127.0.0.1';
  const port = hasOwnNetwork ? 22 : await findFreePort();

  chmodSync(folder, 0o755);
  writeAccounts(folder);
  const [hostKey] = writeConfig(folder, `${hasOwnNetwork ? '[::]' : host}:${port}`);
  writeFileSync(path('known_hosts'), `${hasOwnNetwork ? host : `[${host}]:${port}`} ${hostKey}\n`);

  const daemon = await startDaemon({
    command: ['/usr/sbin/sshd', '-D', '-e', '-f', path('config')],
    preparation: `
      mkdir -m 755 /run/sshd
      mount -t tmpfs tmpfs /etc/ssh
      mount -t tmpfs tmpfs /var/tmp
      mount --bind ${path('passwd')} /etc/passwd
      for file in /etc/subuid /etc/subgid; do mount --bind ${path('subids')} $file; done`,
    hasOwnNetwork,
    logPath: path('log'),
    isReady: () => readFileSync(path('log'), 'utf8').includes('Server listening'),
  });
  const setLink = hasOwnNetwork ? plugIn(daemon.pid, near) : undefined;
  setLink?.('up');

  return {
    host,
    port,
    pid: daemon.pid,
    path,
    settings: (account = 'root') => ({
      CALLBOX_SSH: `${account}@${hasOwnNetwork ? `[${host}]` : host}:${port}`,
      CALLBOX_SSH_CONFIG: 'none',
      CALLBOX_SSH_KEY: path('key'),
      CALLBOX_SSH_KNOWN_HOSTS: path('known_hosts'),
      CALLBOX_SSH_TIMEOUT_SECONDS: `${TIMEOUT_SECONDS}`,
    }),
    target: (user = 'root') => ({
      user,
      host,
      port,
      configPath: 'none',
      keyPath: path('key'),
      knownHostsPath: path('known_hosts'),
      timeoutSeconds: TIMEOUT_SECONDS,
    }),
    setLink(state) {
      if (!setLink) {
        throw new Error('This sshd is on loopback, and has no link to cut.');
      }
      setLink(state);
    },
    async stop() {
      // Sockets that were closed on a cut link would keep the network, and this end, for minutes.
      if (hasOwnNetwork) {
        spawnSync('ip', ['link', 'delete', near], { env: { PATH: SEARCH_PATH } });
      }
      await daemon.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
