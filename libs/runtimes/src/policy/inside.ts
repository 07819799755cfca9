/** What a container looks like from within. The launcher gets these through a generated header. */

export const HOSTNAME = 'sandbox';

export const HELPER_CAPABILITIES: readonly string[] = [
  'CHOWN',
  'DAC_OVERRIDE',
  'FOWNER',
  'FSETID',
  'KILL',
  'SETGID',
  'SETUID',
  'SETPCAP',
  'NET_BIND_SERVICE',
  'SYS_CHROOT',
  'IPC_OWNER',
  'SYS_PTRACE',
  'SYS_NICE',
];

export const MAX_OPEN_FILES = 16_384;

export const MAX_LOCKED_BYTES = 8 * 1024 * 1024;

export interface ScratchMount {
  readonly path: string;
  /** In octal. */
  readonly mode: string;
  readonly allowsExec: boolean;
  readonly allowsSetId: boolean;
  /** An image that has no folder for it goes without. */
  readonly isOptional?: boolean;
}

/** The optional ones come first, since an image may have them as links to /tmp. */
export const SCRATCH_MOUNTS: readonly ScratchMount[] = [
  { path: '/run', mode: '0755', allowsExec: true, allowsSetId: false, isOptional: true },
  { path: '/var/tmp', mode: '01777', allowsExec: true, allowsSetId: false, isOptional: true },
  { path: '/work', mode: '0755', allowsExec: true, allowsSetId: true },
  { path: '/tmp', mode: '01777', allowsExec: true, allowsSetId: false },
  { path: '/dev/shm', mode: '01777', allowsExec: false, allowsSetId: false },
];

/** Where Debian's programs expect to put locks and sockets. Anyone may write in them. */
export const RUN_FOLDERS: readonly string[] = ['/run/lock', '/run/postgresql'];

/** These tell of the host, and read as empty. */
export const MASKED_PATHS: readonly string[] = [
  '/proc/acpi',
  '/proc/asound',
  '/proc/cmdline',
  '/proc/kcore',
  '/proc/key-users',
  '/proc/keys',
  '/proc/latency_stats',
  '/proc/sched_debug',
  '/proc/scsi',
  '/proc/timer_list',
];

export const READ_ONLY_PATHS: readonly string[] = [
  '/proc/bus',
  '/proc/fs',
  '/proc/irq',
  '/proc/sys',
  '/proc/sysrq-trigger',
];

function lines(...entries: string[]): string {
  return entries.map((entry) => `${entry}\n`).join('');
}

/** The /etc of the two images that we make up: `host` and `callbox/base`. */
export const ETC_FILES: Readonly<Record<string, string>> = {
  passwd: lines(
    'root:x:0:0:root:/work:/bin/sh',
    'user:x:1000:1000:user:/work:/bin/sh',
    'nobody:x:65534:65534:nobody:/nonexistent:/bin/false',
  ),
  group: lines('root:x:0:', 'tty:x:5:', 'user:x:1000:', 'nobody:x:65534:'),
  hosts: lines('127.0.0.1 localhost', '::1 localhost', `127.0.0.1 ${HOSTNAME}`),
  hostname: lines(HOSTNAME),
  'nsswitch.conf': lines(
    'passwd: files',
    'group: files',
    // DNS answers only where there is a way out. Elsewhere the last word keeps an unknown name from
    // being reported as a temporary failure.
    'hosts: files dns files',
    'services: files',
    'protocols: files',
  ),
};
