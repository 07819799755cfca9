// What some tests need beyond Node and a C compiler. Without it they are left out, loudly; with
// CALLBOX_TEST_STRICT set, as in CI, the run fails instead.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { isInstalled } from './daemon.js';
import { PYTHON } from './python.js';

function isRoot(): boolean {
  return process.getuid?.() === 0;
}

function compilerHas(library: string): boolean {
  const { stdout } = spawnSync('cc', [`-print-file-name=${library}`], { encoding: 'utf8' });
  return stdout?.startsWith('/') ?? false;
}

/** The folder of PostgreSQL's own programs, which Debian keeps off the PATH. */
export function postgresPrograms(): string | undefined {
  const debian = '/usr/lib/postgresql';
  const versions = existsSync(debian) ? readdirSync(debian) : [];
  return [
    ...versions.map((version) => join(debian, version, 'bin')),
    ...(process.env.PATH ?? '').split(delimiter),
  ].find((folder) => existsSync(join(folder, 'initdb')));
}

const PTRACE_SCOPE = '/proc/sys/kernel/yama/ptrace_scope';

const HAS_PYTHON_PACKAGES = `import sys
from importlib.util import find_spec
assert sys.version_info >= (3, 10) and all(map(find_spec, ['httpx', 'pytest', 'pip', 'hatchling']))`;

const PREREQUISITES = {
  postgres: {
    isMet: () => postgresPrograms() !== undefined,
    missing: 'every test on PostgreSQL: they need its server (Debian: postgresql)',
  },
  docker: {
    isMet: () => isInstalled('dockerd') && isRoot(),
    missing: 'every test of the docker runtime: it needs root, and dockerd (Debian: docker.io)',
  },
  dockerCommand: {
    isMet: () => isInstalled('docker'),
    missing: "the tests of Docker's contexts and logins: they need the docker command",
  },
  gvisor: {
    isMet: () => isInstalled('runsc'),
    missing: 'the tests of a daemon with gVisor: they need runsc',
  },
  root: {
    isMet: isRoot,
    missing:
      'all but a few end-to-end tests, and that of provided files: they need root, for many uids and for cgroups',
  },
  rootAndUidmap: {
    isMet: () => isRoot() && isInstalled('newuidmap'),
    missing: 'the tests of the runtimes alone: they need root, and newuidmap (Debian: uidmap)',
  },
  registry: {
    isMet: () => isInstalled('docker-registry', 'nsenter', 'busybox'),
    missing: 'the tests of pulling images: they need docker-registry and busybox-static',
  },
  compressors: {
    isMet: () => isInstalled('xz', 'zstd', 'bzip2'),
    missing: 'the imports of tars other than gzip: they need xz-utils, zstd and bzip2',
  },
  zip: {
    isMet: () => isInstalled('zip'),
    missing: "the tests of reading a class's submissions: they need zip",
  },
  ssh: {
    isMet: () => isRoot() && isInstalled('sshd', 'ssh', 'ssh-agent', 'ip', 'tcsh', 'newuidmap'),
    missing: 'every test over SSH: they need root (Debian: openssh-server, iproute2, tcsh, uidmap)',
  },
  make: {
    isMet: () => isInstalled('make'),
    missing: 'the default build of submissions: it needs make',
  },
  strace: {
    isMet: () => isInstalled('strace', 'make'),
    missing: 'the comparison of traces with real programs: it needs strace and make',
  },
  toolchains: {
    isMet: () =>
      ['javac', 'go', 'rustc', 'clang', 'fc-match', 'pg_virtualenv', 'ip', 'node'].every((name) =>
        ['/usr/bin', '/usr/local/bin'].some((folder) => existsSync(join(folder, name))),
      ) && existsSync('/usr/lib/python3/dist-packages/matplotlib'),
    missing:
      'the tests of real programs on the image host: they need Node in /usr, default-jdk-headless, python3-matplotlib, fontconfig, golang-go, rustc, clang, postgresql and iproute2',
  },
  busybox: {
    isMet: () => existsSync('/usr/bin/busybox'),
    missing: "the tests of a sandbox's way out: they need busybox-static",
  },
  packageManagers: {
    isMet: () =>
      ['busybox', 'curl', 'git', 'pip', 'npm', 'apt-get', 'zip', 'openssl'].every((name) =>
        ['/usr/bin', '/usr/local/bin'].some((folder) => existsSync(join(folder, name))),
      ),
    missing:
      'the tests of installing from a mirror: they need npm in /usr, apt, curl, git, python3-pip, zip, openssl and busybox-static',
  },
  freePtrace: {
    isMet: () => !existsSync(PTRACE_SCOPE) || Number(readFileSync(PTRACE_SCOPE, 'utf8')) === 0,
    missing: 'the test of a forged pid: it needs kernel.yama.ptrace_scope=0',
  },
  redis: {
    isMet: () => isInstalled('redis-server', 'redis-cli', 'setpriv'),
    missing: 'the tests of grading through Redis: they need redis-server',
  },
  openssl: {
    isMet: () => isInstalled('openssl'),
    missing: 'the tests over TLS: they need openssl',
  },
  curl: {
    isMet: () => isInstalled('curl'),
    missing: "the manual's example of server-sent events: it needs curl",
  },
  nginx: {
    isMet: () => isRoot() && isInstalled('nginx', 'curl', 'openssl'),
    missing: "the test of nginx's settings: it needs root, nginx-light, curl and openssl",
  },
  systemNode: {
    isMet: () =>
      ['/usr/bin', '/usr/local/bin'].some((bin) =>
        ['node', 'npm'].every((name) => existsSync(`${bin}/${name}`)),
      ),
    missing: 'the test of the example web app: it needs Node and npm in /usr, for the image host',
  },
  chromium: {
    isMet: () => isInstalled('chromium'),
    missing: 'the tests of pages in a browser: they need chromium',
  },
  firefox: {
    isMet: () => isInstalled('firefox-esr'),
    missing: "the console's tests in Firefox: they need firefox-esr",
  },
  sanitizers: {
    isMet: () => ['libasan.so', 'libubsan.so'].every(compilerHas),
    missing: "the tests under sanitizers: they need GCC's libasan and libubsan",
  },
  threadSanitizer: {
    isMet: () => ['libtsan.so', 'libasan.so'].every(compilerHas),
    missing: "the example assignment with threads: it needs GCC's libtsan and libasan",
  },
  python: {
    isMet: () => existsSync('/usr/bin/python3'),
    missing:
      'the example assignment with a checker, and some tests of checkpoints and of MCP: they need python3',
  },
  pythonSdk: {
    isMet: () => spawnSync(PYTHON, ['-c', HAS_PYTHON_PACKAGES]).status === 0,
    missing:
      'the tests of the Python SDK: they need Python 3.10 or later, as python3 or in CALLBOX_TEST_PYTHON, with httpx, pytest, pip and hatchling',
  },
  testFrameworks: {
    isMet: () =>
      ['libcheck_pic.a', 'libgtest.a', 'libsubunit.so'].every(compilerHas) &&
      isInstalled('c++', 'prove') &&
      existsSync('/usr/lib/python3/dist-packages/pytest'),
    missing:
      "the tests of real frameworks' reports: they need check, libgtest-dev, g++, python3-pytest and perl",
  },
  valgrind: {
    isMet: () => isInstalled('valgrind'),
    missing: 'the test of a program that is watched under valgrind: it needs valgrind',
  },
  crossCompilers: {
    isMet: () =>
      isInstalled('x86_64-linux-gnu-gcc', 'aarch64-linux-gnu-gcc', 'qemu-aarch64-static'),
    missing:
      'the checks of the ABI against headers and compiled C: they need gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user-static',
  },
};

export type Prerequisite = keyof typeof PREREQUISITES;

export function has(prerequisite: Prerequisite): boolean {
  return PREREQUISITES[prerequisite].isMet();
}

/** Says what is left out, now and again after the results, where it will be seen. */
export function announceSkips(): void {
  const skipped = Object.values(PREREQUISITES).filter(({ isMet }) => !isMet());
  if (skipped.length === 0) {
    return;
  }

  const rule = '!'.repeat(100);
  const notice = [rule, ...skipped.map(({ missing }) => `SKIPPED ${missing}`), rule].join('\n');
  if (process.env.CALLBOX_TEST_STRICT) {
    throw new Error(`Nothing may be skipped in this run.\n${notice}`);
  }
  console.warn(notice);
  process.on('exit', () => console.warn(notice));
}
