// A small virtual machine with cgroup v2 and no network: a kernel, busybox, and our two programs.
// It has a shell on its second serial port. The third is for a launcher, so that the server's code,
// which would take minutes to load under emulation, can stay outside.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { programPath } from '#runtimes';

const LIFETIME_MS = 15 * 60_000;
const STATUS_MARK = 'status=';

export const LAUNCHER_PORT = '/dev/ttyS2';

/** pivot_root cannot leave the initial file system, so the machine first moves to another. */
const INIT = `#!/bin/busybox sh
busybox mkdir /new; busybox mount -t tmpfs -o mode=755 root /new
busybox cp -a /bin /usr /etc /boot /new; exec busybox switch_root /new /boot`;

const BOOT = `#!/bin/busybox sh
/bin/busybox --install -s /usr/bin; cd /; mkdir dev proc sys tmp
mount -t devtmpfs dev dev; mount -t proc proc proc; mount -t sysfs sys sys
mount -t cgroup2 cgroup sys/fs/cgroup; mkdir dev/pts
exec 3<>/dev/ttyS1 4<>${LAUNCHER_PORT}; stty raw -echo <&3; stty raw -echo <&4
echo ${STATUS_MARK}0 >&3
while read -r line <&3; do command eval "$line" >&3 2>&3; echo ${STATUS_MARK}$? >&3; done`;

function buildInitramfs(folder: string): string {
  const root = join(folder, 'root');
  ['usr/bin', 'etc'].forEach((path) => mkdirSync(join(root, path), { recursive: true }));
  copyFileSync('/usr/bin/busybox', join(root, 'usr/bin/busybox'));
  for (const name of ['helper', 'launcher'] as const) {
    copyFileSync(programPath(name, 'x86_64'), join(root, 'usr/bin', name));
  }
  writeFileSync(join(root, 'etc/passwd'), 'user:x:1234:1234::/:/bin/sh\n');
  writeFileSync(join(root, 'init'), INIT);
  writeFileSync(join(root, 'boot'), BOOT);
  ['init', 'boot'].forEach((name) => chmodSync(join(root, name), 0o755));

  const pack =
    'ln -s usr/bin bin; chmod -R a+rX .; find . | busybox cpio -o -H newc -R 0:0 >../initramfs';
  execFileSync('sh', ['-ec', pack], { cwd: root, stdio: 'pipe' });
  return join(folder, 'initramfs');
}

async function acceptOne(path: string): Promise<Socket> {
  const listener = createServer().listen(path).unref();
  const [socket] = (await once(listener, 'connection')) as [Socket];
  listener.close();
  return socket.on('error', () => undefined);
}

export interface GuestMachine {
  /** The other end of LAUNCHER_PORT. */
  readonly port: Socket;
  /** Runs one line as root, after those before it, and gives its output. Rejects unless it succeeds. */
  readonly shell: (line: string) => Promise<string>;
  stop(): Promise<void>;
}

export async function bootGuestMachine(kernel: string): Promise<GuestMachine> {
  const folder = mkdtempSync(join(tmpdir(), 'callbox-qemu-'));
  const sockets = ['shell', 'launcher'].map((name) => join(folder, name));
  const connected = Promise.all(sockets.map(acceptOne));
  const qemu = spawn(
    'qemu-system-x86_64',
    [
      ...'-accel tcg -m 384 -nodefaults -nic none -display none -no-reboot -serial stdio'.split(
        ' ',
      ),
      ...sockets.flatMap((path) => ['-serial', `unix:${path}`]),
      ...['-kernel', kernel, '-initrd', buildInitramfs(folder)],
      ...['-append', 'console=ttyS0 loglevel=1 panic=-1 no_timer_check mitigations=off'],
    ],
    { stdio: ['ignore', 'inherit', 'inherit'], timeout: LIFETIME_MS },
  );
  const ended = once(qemu, 'close').finally(() => rmSync(folder, { recursive: true }));
  const died = ended.then(() => Promise.reject(new Error('The virtual machine has stopped.')));

  const [control, port] = (await Promise.race([connected, died])) as [Socket, Socket];
  const lines = createInterface({ input: control })[Symbol.asyncIterator]();
  const answerTo = async (line: string): Promise<string> => {
    for (const output: string[] = []; ;) {
      const next = await lines.next();
      const text = next.done ? `${STATUS_MARK}none, as the machine stopped` : next.value;
      if (text === `${STATUS_MARK}0`) {
        return output.join('\n');
      }
      if (text.startsWith(STATUS_MARK)) {
        throw new Error(`"${line}" failed with ${text}:\n${output.join('\n')}`);
      }
      output.push(text);
    }
  };

  let last: Promise<unknown> = Promise.resolve(await answerTo('booting'));
  return {
    port,
    shell(line) {
      const answer = last.then(() => (control.write(`${line}\n`), answerTo(line)));
      last = answer.catch(() => undefined);
      return answer;
    },
    async stop() {
      qemu.kill();
      await ended;
    },
  };
}
