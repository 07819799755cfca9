import { constants } from 'node:os';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { NAMESPACE_FLAGS, NETLINK, SOCKET_FAMILIES } from '../../libs/runtimes/src/policy/calls.js';
import { IS_ROOTLESS, ROOT_MODE } from '../support/container-engines.js';
import { Fixture, LIMITS, RUNTIMES, startProbe } from './fixture.js';
import type { Probe } from './probe.js';

const fixture = new Fixture();

/** The thirteen that the helper is promised, as `capsh --decode` shows. */
const HELPER_CAPABILITY_MASK = '00000000008c85fb';

describe.each(RUNTIMES)('inside a %s container', (name) => {
  // The tests' rootless daemons have none.
  const testWithCgroups = IS_ROOTLESS && name === 'docker' ? test.skip : test;
  let probe: Probe;

  beforeAll(async () => {
    probe = await startProbe(await fixture.open(name));
  });

  testWithCgroups('everything is enforced', () => {
    expect(probe.container.unenforced).toEqual([]);
  });

  test('the helper is PID 1 and root, with thirteen capabilities and untouched signals', async () => {
    expect(await probe.status()).toMatchObject({
      Pid: '1',
      Uid: '0 0 0 0',
      Gid: '0 0 0 0',
      Groups: '',
      Umask: '0022',
      CapEff: HELPER_CAPABILITY_MASK,
      CapPrm: HELPER_CAPABILITY_MASK,
      CapBnd: HELPER_CAPABILITY_MASK,
      CapInh: '0000000000000000',
      SigBlk: '0000000000000000',
      SigIgn: '0000000000000000',
      NoNewPrivs: '0',
      Seccomp: '2',
    });
  });

  testWithCgroups(
    'the helper starts at the root with no environment and six descriptors',
    async () => {
      expect(await probe.ask('link /proc/1/cwd')).toBe('/');
      expect(await probe.ask('cat /proc/1/environ')).toBe('');
      // The last is the listing's own.
      expect(await probe.ask('list /proc/1/fd')).toBe('0 1 2 3 4 5 6');
      expect(await probe.ask('link /proc/1/fd/3')).toMatch(/memory\.(events|oom_control)$/);
      expect(await probe.ask('link /proc/1/fd/4')).toMatch(/memory\.(current|usage_in_bytes)$/);
      expect(await probe.ask('link /proc/1/fd/5')).toMatch(/memory\.(max|limit_in_bytes)$/);
    },
  );

  test('the helper may open 8192 files and lock 8 MiB', async () => {
    const limits = await probe.ask('cat /proc/1/limits');
    expect(Number(/open files +\d+ +(\d+)/.exec(limits)?.[1])).toBeGreaterThanOrEqual(8192);
    expect(limits).toMatch(/locked memory +8388608 +8388608/);
  });

  test.each([
    ['/new', 'EROFS'],
    ['/etc/passwd', 'EROFS'],
    ['/usr/bin/new', 'EROFS'],
    ['/work/new', 'ok'],
    ['/var/tmp/new', 'ok'],
    ['/run/new', 'ok'],
    ['/dev/null', 'ok'],
    ['/dev/ptmx', 'ok'],
    ['/dev/tty', 'ENXIO'],
    ['/dev/mqueue/new', 'ok'],
  ])('opening %s to write gives %s', async (path, answer) => {
    expect(await probe.ask(`touch ${path}`)).toBe(answer);
  });

  test.each([
    ['/', `${name === 'docker' ? ROOT_MODE : '755'} 0:0`],
    ['/etc/passwd', '644 0:0'],
    ['/work', '755 0:0'],
    ['/tmp', '1777 0:0'],
    ['/var/tmp', '1777 0:0'],
    ['/run', '755 0:0'],
    ['/run/lock', '1777 0:0'],
    ['/dev/shm', '1777 0:0'],
    ['/dev/mqueue', '1777 0:0'],
  ])('%s has the mode and owner %s', async (path, answer) => {
    expect(await probe.ask(`owner ${path}`)).toBe(answer);
  });

  test.each([
    ['/work', 'rw,nodev,relatime'],
    ['/tmp', 'rw,nosuid,nodev,relatime'],
    ['/var/tmp', 'rw,nosuid,nodev,relatime'],
    ['/run', 'rw,nosuid,nodev,relatime'],
    ['/dev/shm', 'rw,nosuid,nodev,noexec,relatime'],
  ])('%s is a tmpfs of the given size, mounted %s', async (path, flags) => {
    const sizes = `size=${LIMITS.diskMb * 1024}k,nr_inodes=${LIMITS.inodes}`;
    expect(await probe.ask('cat /proc/mounts')).toContain(` ${path} tmpfs ${flags},${sizes}`);
  });

  test('set-user-ID is honoured on /work alone, up to the highest uid', async () => {
    expect(await probe.ask('setid /work/program')).toBe('ok 1000 65535');
    expect(await probe.ask('setid /tmp/program')).toBe('ok 1000 1000');
  });

  test('/dev has the harmless devices only, and is no place to store much', async () => {
    const entries = (await probe.ask('list /dev')).split(' ').filter((entry) => entry !== 'core');
    expect(entries.join(' ')).toBe(
      'fd full mqueue null ptmx pts random shm stderr stdin stdout tty urandom zero',
    );
    expect(await probe.ask('cat /proc/mounts')).toMatch(/ \/dev tmpfs \S*size=(64|65536)k/);
  });

  test('/proc tells of the container, and little of the host', async () => {
    expect((await probe.ask('list /proc')).match(/\b\d+\b/g)).toEqual(['1']);
    expect(await probe.ask('cat /proc/sys/kernel/hostname')).toBe('sandbox');
    expect(await probe.ask('cat /proc/sysvipc/shm')).toMatch(/^key .*swap$/);
    expect(await probe.ask('cat /proc/net/tcp')).toMatch(/^sl .*inode$/);
    expect(await probe.ask('cat /proc/1/cgroup')).not.toMatch(/:\/./);
    expect(await probe.ask('cat /proc/cmdline')).toBe('');
    for (const folder of ['block', 'class', 'devices', 'firmware', 'kernel', 'module', 'fs/ext4']) {
      expect(await probe.ask(`list /sys/${folder}`)).toMatch(/^(ENOENT)?$/);
    }
  });

  testWithCgroups('its own cgroups state its limits, and cannot be written', async () => {
    const read = (files) => probe.ask(`sh cd /sys/fs/cgroup; cat ${files} 2>/dev/null`);
    expect(await read('memory.max memory/memory.limit_in_bytes')).toBe(`${LIMITS.memoryMb << 20}`);
    expect(await read('cpu.max cpu/cpu.cfs_quota_us')).toMatch(/^50000\b/);
    expect(await probe.ask('cat /proc/mounts')).not.toMatch(/ cgroup2? rw/);
  });

  test("the kernel's settings cannot be changed", async () => {
    expect(await probe.ask('cat /proc/mounts')).toContain(' /proc/sys proc ro,');
    expect(await probe.ask('touch /proc/sys/kernel/shmmax')).toMatch(/^(EROFS|EACCES)$/);
  });

  test('loopback is up, and is the only interface', async () => {
    expect(await probe.ask('reach 127.0.0.1')).toBe('ECONNREFUSED');
    expect(await probe.ask('reach ::1')).toBe('ECONNREFUSED');
    expect(await probe.ask('cat /proc/net/fib_trie')).toContain('127.0.0.2');
    expect(await probe.ask('cat /proc/net/if_inet6')).toMatch(/^fe80/m);
    expect((await probe.ask('cat /proc/net/route')).split('\n')).toHaveLength(1);
    expect(await probe.ask('cat /proc/sys/net/ipv4/ip_unprivileged_port_start')).toBe('1024');
    expect(await probe.ask('cat /etc/hosts')).toMatch(/^127\.0\.0\.1\ssandbox$/m);
  });

  describe('the filter', () => {
    const refused = 'acct add_key bpf clock_settime fsopen io_uring_setup keyctl mount';

    test.each(`${refused} io_setup perf_event_open setns userfaultfd`.split(' '))(
      'refuses %s with EPERM',
      async (call) => {
        expect(await probe.ask(`call ${call} 1 1 1`)).toBe('EPERM');
      },
    );

    test.each(Object.entries(NAMESPACE_FLAGS))('refuses %s', async (_, flag) => {
      expect(await probe.ask(`call unshare ${flag}`)).toBe('EPERM');
      expect(await probe.ask(`call clone ${flag | constants.signals.SIGCHLD}`)).toBe('EPERM');
    });

    test('gives ENOSYS for clone3, and for calls that it does not know', async () => {
      expect(await probe.ask('call clone3')).toBe('ENOSYS');
      expect(await probe.ask('call 1000')).toBe('ENOSYS');
      expect(await probe.ask('call 100000')).toBe('ENOSYS');
    });

    test('lets through four families of socket and no other', async () => {
      const allowed: number[] = [...Object.values(SOCKET_FAMILIES), NETLINK.AF_NETLINK];
      const datagrams = 2;
      for (let family = 0; family < 48; family++) {
        const answer = await probe.ask(`call socket ${family} ${datagrams}`);
        expect([family, answer]).toEqual([
          family,
          allowed.includes(family) ? 'ok' : 'EAFNOSUPPORT',
        ]);
      }
    });

    test('lets through NETLINK_ROUTE and no other netlink protocol', async () => {
      const raw = 3;
      const open = (call, protocol) =>
        probe.ask(`call ${call} ${NETLINK.AF_NETLINK} ${raw} ${protocol}`);
      expect(await open('socket', NETLINK.NETLINK_ROUTE)).toBe('ok');
      for (let protocol = 1; protocol < 32; protocol++) {
        expect([protocol, await open('socket', protocol)]).toEqual([protocol, 'EPROTONOSUPPORT']);
      }
      expect(await open('socketpair', 4)).toBe('EPROTONOSUPPORT');
    });

    test("answers sync and syncfs itself, which keeps them from the host's disks", async () => {
      expect(await probe.ask('call sync')).toBe('ok');
      // The kernel would refuse this descriptor.
      expect(await probe.ask('call syncfs 999')).toBe('ok');
      expect(await probe.ask('call syncfs -1')).toBe('EBADF');
    });

    test('leaves tracing, further filters and harmless unsharing to the kernel', async () => {
      expect(await probe.ask('call ptrace 0')).toBe('ok');
      expect(await probe.ask('call seccomp 1 0 0')).toBe('EFAULT');
      expect(await probe.ask('call unshare 0')).toBe('ok');
    });

    if (process.arch === 'x64') {
      test('kills a process that uses another ABI', async () => {
        expect(await probe.ask('call 0x40000000')).toBe('SIGSYS');
        // A kernel without the 32-bit entry gets there first.
        expect(await probe.ask('i386')).toMatch(/^SIG(SYS|SEGV)$/);
      });
    }
  });
});
