// The guest's two disks: a Debian with systemd, which is kept for the next run, and a clone of HEAD.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { quote } from '../../../libs/runtimes/src/shell.js';
import { run } from '../shell.js';

const SUITE = 'trixie';

const PACKAGES = `linux-image-cloud-amd64 systemd-sysv udev dbus dbus-user-session libpam-systemd
  openssh-server apparmor sudo uidmap procps gcc libc6-dev make git curl`;

/**
 * "user" is as Ubuntu's first account is without the package uidmap: it may use sudo, and its
 * sandboxes have one id. "ranged" has subordinate ids, and "callbox" is for deploy/callbox.service.
 */
const CONFIGURE = `
  useradd --create-home --shell /bin/bash user
  useradd --create-home --shell /bin/bash ranged
  useradd --system callbox
  for file in /etc/subuid /etc/subgid; do echo ranged:1000000:655360 >$file; done
  echo 'user ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/user
  echo guest >/etc/hostname
  echo '127.0.0.1 localhost guest' >/etc/hosts
  printf '/dev/vda / ext4 rw 0 0\\n/dev/vdb /srv ext4 rw 0 0\\n' >/etc/fstab
  printf '[Match]\\nType=ether\\n[Network]\\nDHCP=ipv4\\n' >/etc/systemd/network/wired.network
  systemctl enable systemd-networkd
  echo 'AuthorizedKeysFile /srv/key.pub' >/etc/ssh/sshd_config.d/keys.conf
  ln -s /opt/npm/bin/npm-cli.js /usr/local/bin/npm`;

/** Has `root.img`, `vmlinuz`, `initrd.img` and `host-key.pub`. The Node in it is this machine's. */
export async function makeSystemDisk(): Promise<string> {
  const recipe = [SUITE, PACKAGES, CONFIGURE, process.version].join();
  const name = createHash('sha256').update(recipe).digest('hex').slice(0, 12);
  const folder = resolve('.cache/systemd', name);
  if (existsSync(folder)) {
    return folder;
  }

  console.log(`making a Debian ${SUITE} with systemd`);
  const draft = `${folder}.part`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  const npm = dirname(dirname(realpathSync(await run(['sh', '-c', 'command -v npm']))));
  await run(
    [
      ...['mmdebstrap', '--mode=unshare', '--variant=apt', `--include=${PACKAGES}`],
      `--customize-hook=chroot "$1" sh -ec ${quote(CONFIGURE)}`,
      ...[SUITE, 'root'],
    ],
    { cwd: draft },
  );
  const pack = `
    cp "$1" root/usr/local/bin/node; cp -r "$2" root/opt/npm
    cp root/boot/vmlinuz-* vmlinuz; cp root/boot/initrd.img-* initrd.img
    cp root/etc/ssh/ssh_host_ed25519_key.pub host-key.pub
    mke2fs -q -t ext4 -d root root.img 8G; rm -r root`;
  await run(['sh', '-ec', pack, 'sh', process.execPath, npm], { cwd: draft });
  renameSync(draft, folder);
  return folder;
}

/** The guest has no network, so its clone is given this checkout's node_modules. */
export async function makeCloneDisk(folder: string, publicKey: string): Promise<string> {
  const [files, disk] = [join(folder, 'srv'), join(folder, 'srv.img')];
  const pack = `
    git clone --quiet --no-hardlinks . "$1/callbox"
    cp --archive --link node_modules "$1/callbox"; cp "$3" "$1/key.pub"
    mke2fs -q -t ext4 -d "$1" "$2" 8G; rm -r "$1"`;
  await run(['sh', '-ec', pack, 'sh', files, disk, publicKey]);
  return disk;
}
